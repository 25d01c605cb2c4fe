//! Maven and Gradle, with the libraries that Debian installs.

use std::fs;

use darn_model::Narrow;

use crate::{narrow::narrow, project::Project};

const TESTS: &str = r#"package shop;
import org.junit.*;
public class CartTest {
    @Test public void passes() {}
    @Test public void asserts() { Assert.assertEquals(2, Cart.total()); }
    @Test @Ignore public void ignored() {}
}"#;
const SOURCES: [(&str, &str); 5] = [
    ("core/src/main/java/shop/Cart.java", "package shop; public class Cart { static int total() { return 1; } }"),
    ("app/src/test/java/shop/CartTest.java", TESTS),
    (
        "app/src/test/java/shop/HookTest.java",
        "package shop; import org.junit.*; public class HookTest {
         @BeforeClass public static void open() { throw new Error(\"no luck\"); } @Test public void never() {} }",
    ),
    ("other/src/test/java/OtherTest.java", "public class OtherTest { does not compile }"),
    // As a set-up leaves it.
    ("other/target/surefire-reports/TEST-Old.xml", r#"<testsuite><testcase name="stale"/></testsuite>"#),
];
const CART: [&str; 3] =
    ["shop.CartTest::passes Passed", "shop.CartTest::asserts Failed", "shop.CartTest::ignored Skipped"];

fn break_the_build(project: &Project) {
    fs::write(project.root().join(SOURCES[1].0), TESTS.replace("total", "tax")).unwrap();
}

#[test]
fn maven_is_read_from_this_runs_reports() {
    let pom = |name: &str, rest: &str| {
        format!("<project><modelVersion>4.0.0</modelVersion><artifactId>{name}</artifactId>{rest}</project>")
    };
    let id = |group: &str, name: &str, version: &str| {
        format!("<groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version>")
    };
    let parent = format!("<parent>{}</parent>", id("shop", "all", "1"));
    let needs = |id: String| format!("<dependencies><dependency>{id}</dependency></dependencies>");
    let root = format!(
        "<groupId>shop</groupId><version>1</version><packaging>pom</packaging>{}
         <properties><maven.compiler.source>11</maven.compiler.source><maven.compiler.target>11</maven.compiler.target></properties>
         <modules><module>core</module><module>app</module><module>other</module></modules>",
        needs(id("junit", "junit", "4.x"))
    );
    let manifests = [
        ("pom.xml", &*pom("all", &root)),
        ("core/pom.xml", &pom("core", &parent)),
        ("app/pom.xml", &pom("app", &(parent.clone() + &needs(id("shop", "core", "1"))))),
        ("other/pom.xml", &pom("other", &parent)),
        (".mvn/maven.config", "-Dmaven.repo.local=/usr/share/maven-repo"),
        (".mvn/jvm.config", "-XX:TieredStopAtLevel=1"),
    ];
    let files = [&manifests[..], &SOURCES].concat();
    let (project, command) = (Project::new(&files), narrow(&files, &[SOURCES[0].0], Narrow::Package).unwrap());
    let ran = project.run(&command);
    ran.expect("Maven", &[&CART[..], &["shop.HookTest NotLoaded"]].concat())
        .says("asserts", "expected:<2> but was:<1>");
    assert!(!ran.success);
    break_the_build(&project);
    project.run(&command).expect("Maven", &["app NotLoaded"]).says("app", "cannot find symbol");
}

#[test]
fn gradle_is_read_from_this_runs_reports() {
    let script = "plugins { id 'java' }\n\
                  dependencies { testImplementation files('/usr/share/java/junit4.jar', '/usr/share/java/hamcrest.jar') }\n";
    let manifests = [
        ("settings.gradle", "include 'core',\n  'app'\ninclude(':other')\n"),
        ("gradle.properties", "org.gradle.jvmargs=-XX:TieredStopAtLevel=1"),
        ("core/build.gradle", script),
        ("app/build.gradle", &format!("{script}dependencies {{ implementation project(':core') }}")),
        ("other/build.gradle", script),
    ];
    let files = [&manifests[..], &SOURCES].concat();
    let (project, command) = (Project::new(&files), narrow(&files, &[SOURCES[0].0], Narrow::Package).unwrap());
    // One build shows both results and a module that does not compile.
    let ran = project.run(&format!("{command} :other:test"));
    let others = ["shop.HookTest NotLoaded", ":other:compileTestJava NotLoaded"];
    ran.expect("Gradle", &[&CART[..], &others].concat()).says("asserts", "expected:<2>").says("TestJava", "error: ");
    assert!(!command.contains("other") && !ran.success);
}

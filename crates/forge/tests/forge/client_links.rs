//! What a text refers to: other issues, and uploads.

use darn_demo::forge::{NewIssue, Settings};
use darn_forge::{
    MOST_ATTACHMENTS, MOST_LINKED_ISSUES, Tracker,
    github::{GitHub, default_api_url},
};
use darn_model::{Code, IssueId::Number};
use url::Url;

use crate::world::{REPO, World, answer, issue};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR";

async fn linked(world: &World, texts: &[&str]) -> Vec<String> {
    let found = world.client().linked_issues(&world.repo(), texts, &Number(1)).await.unwrap();
    found.iter().map(|(name, _)| name.strip_prefix("acme/").unwrap().to_owned()).collect()
}

#[tokio::test]
async fn references_count_only_where_github_links_them() {
    let world = World::new().await;
    world.add_issues(30);
    world.open_pull("fix", "cart.txt", "").await;
    let site = format!("http://{}/{REPO}", world.forge.host());
    let shown = format!("\u{feff}#1 is like #2, (GH-3) and ACME/shop#2.\r\n[#20]({site}/issues/4#issuecomment-5) #99");
    let hidden = format!(
        "`#10`\n\n```\n#11\n```\n\n~~~rust\n#12\n~~~\n\n    #13\n\n<!--\n#14\n\n#15 -->\n<pre>#16</pre>\n\n\
         a#17 #18px {site}/wiki/#19 https://git.example/acme/shop/issues/21 <code>#22</code>\n\nSee {site}/pull/31/files!"
    );
    assert_eq!(linked(&world, &[&shown, &hidden]).await, ["shop#2", "shop#3", "shop#4", "shop#31"]);

    let many: String = (2..=30).map(|number| format!("#{number} ")).collect();
    assert_eq!(linked(&world, &[&many]).await.len(), MOST_LINKED_ISSUES);
    let absent: String = (100..1000).map(|number| format!("#{number} ")).collect();
    world.forge.clear_requests();
    assert_eq!(linked(&world, &[&absent]).await, [""; 0]);
    assert_eq!(world.forge.requests().len(), 1 + 2 * MOST_LINKED_ISSUES);
}

#[tokio::test]
async fn no_private_repository_is_read_but_this_one() {
    let world = World::new().await;
    world.add_issues(3);
    for (name, private) in [("acme/docs", false), ("acme/vault", true)] {
        world.forge.create_repo(name, &world.clone_dir()).await.unwrap();
        world.forge.add_issue(name, NewIssue { body: name.into(), ..issue("Elsewhere") });
        world.forge.configure(name, Settings { private, ..Settings::default() });
    }
    world.forge.configure(REPO, Settings { private: true, ..Settings::default() });
    world.forge.rename_repo(REPO, "acme/store").unwrap();
    let moved = format!("{}/repos/acme/vault/issues/1", world.forge.api_url());
    world.forge.fail_next("GET", "/issues/3", answer(301, &[("location", &moved)], "{}"));
    let text = "acme/vault#1 acme/docs#1 #2 acme/store#2 acme/store#1 #3";
    assert_eq!(linked(&world, &[text]).await, ["docs#1", "store#2"]);
    assert!(!world.forge.requests().iter().any(|request| request.path.contains("vault/issues")));
}

/// Nothing is sent: these only read text.
#[test]
fn only_a_hosts_own_uploads_are_attachments() {
    let client = |host: &str| GitHub::new(host, &default_api_url(host), None).unwrap();
    let public = [
        "https://github.com/user-attachments/assets/0a1b-2c3d",
        "https://github.com/user-attachments/files/12/crash.log",
        "https://github.com/acme/shop/assets/12/0a1b-2c3d",
        "https://github.com/acme/shop/files/12/crash.log",
        "https://user-images.githubusercontent.com/12/34-0a1b.png",
    ];
    let enterprise = ["https://git.example/storage/user/1/files/0a1b", "https://media.git.example/user/1/files/0a1b"];
    let neither = [
        "http://github.com/user-attachments/assets/0a1b",
        "https://github.com:8443/user-attachments/assets/0a1b",
        "https://github.com.example/user-attachments/assets/0a1b",
        "https://github.com@files.example/user-attachments/assets/0a1b",
        "https://me@github.com/user-attachments/assets/0a1b",
        "https://github.com/user-attachments/assets/../../settings/tokens",
        "https://github.com/user-attachments/files/1/..%2F..%2Fsettings",
        "https://github.com/acme/vault/raw/main/secret.png",
        "https://raw.githubusercontent.com/acme/vault/main/secret.png",
    ];
    let text = [&public[..], &enterprise, &neither].concat().join(",\n");
    assert_eq!(client("github.com").attachment_urls(&[&text]), public);
    assert_eq!(client("git.example").attachment_urls(&[&text]), enterprise);

    let [a, b, c, d, e] = public;
    let marked_up =
        format!("![shot]({a}) <img src=\"{e}?a=1&amp;b=2\">\n\n[log][1] ({a}) `{c}` <!-- {d} -->\n\n[1]: {b}");
    assert_eq!(client("github.com").attachment_urls(&[&marked_up]), [a, &format!("{e}?a=1&b=2"), b]);
    let many: String = (0..50).map(|number| format!("{a}{number}\n")).collect();
    assert_eq!(client("github.com").attachment_urls(&[&many]).len(), MOST_ATTACHMENTS);
}

#[tokio::test]
async fn a_download_has_its_bytes_and_a_safe_fitting_name() {
    let world = World::new().await;
    let github = world.client();
    let url = world.forge.add_attachment("Screen Shot.png", PNG);
    assert_eq!(github.attachment_urls(&[&format!("![Screen Shot]({url})")]), [url.as_str()]);
    let image = github.download_attachment(&world.repo(), &url, PNG.len()).await.unwrap();
    assert_eq!((image.name, &image.bytes[..]), (format!("{}.png", url.rsplit('/').next().unwrap()), PNG));
    assert!(github.download_attachment(&world.repo(), &url, PNG.len() - 1).await.unwrap_err().is(Code::TooLarge));

    let long = format!("{}.log", "x".repeat(300));
    for (name, bytes, expected) in [
        ("crash report.LOG", &b"text"[..], "crash.report.log"),
        ("--é;$(id)\n.tar.gz", b"\x1f\x8b", "id__.tar.gz"),
        (".env", b"A=1", "attachment.env"),
        ("shot.txt", PNG, "shot.png"),
        ("paper.pdf", b"not one", "paper.txt"),
        ("core", b"\0\xff", "core.bin"),
        (&long, b"", &long[220..]),
    ] {
        let found =
            github.download_attachment(&world.repo(), &world.forge.add_attachment(name, bytes), 100).await.unwrap();
        assert_eq!((found.name.as_str(), &found.bytes[..]), (expected, bytes));
    }
}

#[tokio::test]
async fn a_download_keeps_the_token_at_home_and_takes_nothing_else() {
    let (world, store) = (World::new().await, World::new().await);
    let (github, url) = (world.client(), world.forge.add_attachment("shot.png", PNG));
    let stored = store.forge.add_attachment("shot.png", PNG);
    world.forge.configure(REPO, Settings { private: true, ..Settings::default() });
    world.forge.fail_next("GET", Url::parse(&url).unwrap().path(), answer(302, &[("location", &stored)], ""));
    // The other stand-in answers 404 to a token that it does not know.
    assert_eq!(github.download_attachment(&world.repo(), &url, 100).await.unwrap().bytes, PNG);
    assert_eq!(world.forge.requests()[1].user.as_deref(), Some("contributor"));
    assert_eq!((world.take_statuses(), store.take_statuses()), (vec![200, 302], vec![302, 200]));

    for address in [stored.clone(), format!("{}/user", world.forge.api_url()), "shot.png".into()] {
        assert!(
            github.download_attachment(&world.repo(), &address, 100).await.unwrap_err().is(Code::NotAttachment),
            "{address}"
        );
    }
    for (fault, code) in [
        (answer(302, &[("location", &stored.replace("://", "://me:secret@"))], ""), "github"),
        (answer(200, &[("content-type", "text/html; charset=utf-8")], "Sign in"), "forbidden"),
        (answer(404, &[], ""), "not_found"),
    ] {
        world.forge.fail_next("GET", Url::parse(&url).unwrap().path(), fault);
        assert_eq!(github.download_attachment(&world.repo(), &url, 100).await.unwrap_err().code.to_string(), code);
    }
    assert_eq!(store.forge.requests(), []);

    for (private, user) in [(false, None), (true, Some("contributor"))] {
        world.forge.configure(REPO, Settings { private, ..Settings::default() });
        github.download_attachment(&world.repo(), &url, 100).await.unwrap();
        assert_eq!(world.forge.requests().last().unwrap().user.as_deref(), user);
    }
}

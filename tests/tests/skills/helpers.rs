use std::path::Path;

use darn_mocks::registry::{Registry, Release};
use darn_tests::{Agent, Darn, Text, World, block_on, sample, stdout, write};
use serde_json::{Value, json};

/// A world whose registry is a stand-in, so that no default reaches a real one.
pub fn world() -> (World, Registry) {
    let (world, registry) = (World::new(), block_on(Registry::start()).unwrap());
    world.configure(json!({"skills": {"registry": registry.url()}}));
    (world, registry)
}

/// A `SKILL.md`. `more` is further lines of its front matter.
pub fn skill(name: &str, more: &str, body: &str) -> String {
    format!("---\nname: {name}\ndescription: About {name}.\n{more}\n---\n{body}\n")
}

pub fn gated(name: &str, gates: Value) -> String {
    skill(name, &format!("metadata: {}", json!({"openclaw": gates})), "Do it.")
}

/// Puts a skill into `~/.agents/skills`.
pub fn personal(world: &World, name: &str, text: &str) {
    write(world.path(&format!("home/.agents/skills/{name}/SKILL.md")), text);
}

pub fn release(slug: &str, version: &str, body: &str) -> Release {
    let files = vec![("SKILL.md".to_owned(), skill(slug, "", body))];
    let summary = format!("About {slug}.");
    Release { owner: "acme".into(), slug: slug.into(), version: version.into(), summary, files, ..Release::default() }
}

/// `darn skills WORDS`, in the home folder.
pub fn skills<'a>(world: &'a World, words: &str) -> Darn<'a> {
    world.darn(&["skills"].into_iter().chain(words.split(' ')).collect::<Vec<_>>())
}

/// The first of `all` with this name or id.
#[track_caller]
pub fn named<'a>(all: &'a Value, name: &str) -> &'a Value {
    let found = all.items().iter().find(|item| item["name"] == name || item["id"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {all}"))
}

/// The named skill must be ineligible, for reasons that hold `words`.
#[track_caller]
pub fn lacks(all: &Value, name: &str, words: &str) {
    let skill = named(all, name);
    assert!(skill["eligible"] == false && skill["reasons"].to_string().contains(words), "{skill}");
}

pub fn eligible(all: &Value) -> Vec<&str> {
    all.items().iter().filter(|skill| skill["eligible"] == true).map(|skill| skill["name"].text()).collect()
}

/// An agent that runs `shell` in each turn of a task, and changes one file.
pub fn worker(shell: &str) -> Agent {
    let shell = format!("{shell}\necho more >>work.txt");
    Agent::new().on("fix", &shell, sample::change()).on("repair", &shell, sample::change())
}

/// Makes an archive with Python's own modules. A content of `->PATH` is a link, and `*N` is N zero bytes.
pub fn archive(world: &World, file: &Path, entries: &[(&str, &str)]) -> Vec<u8> {
    const MAKE: &str = r#"
import io, json, sys, tarfile, zipfile
path, entries = sys.argv[1], json.loads(sys.argv[2])
content = lambda text: bytes(int(text[1:])) if text.startswith("*") else text.encode()
if path.endswith(".zip"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        for name, text in entries: out.writestr(name, content(text))
else:
    with tarfile.open(path, "w:" + path.rsplit(".")[-1], compresslevel=1) as out:
        for name, text in entries:
            info, data = tarfile.TarInfo(name), content(text)
            if text.startswith("->"): info.type, info.linkname = tarfile.SYMTYPE, text[2:]
            else: info.size = len(data)
            out.addfile(info, io.BytesIO(data))
"#;
    stdout(world.command("python3").args(["-c", MAKE]).arg(file).arg(json!(entries).to_string()));
    std::fs::read(file).unwrap()
}

#[test]
fn the_dev_server_is_found_from_the_projects_files() {
    let (dev, start) = (r#"{"scripts": {"start": "node .", "dev": "vite"}}"#, r#"{"scripts": {"start": "node ."}}"#);
    for (files, package, command) in [
        ("package.json index.html", dev, Some("npm run dev")),
        ("package.json pnpm-lock.yaml", start, Some("pnpm run start")),
        ("package.json manage.py", dev, Some("python3 manage.py runserver $PORT")),
        ("package.json index.html", "{ broken", Some("python3 -m http.server $PORT")),
        ("Cargo.toml src/main.rs docs/index.html", "", None),
    ] {
        let files: Vec<_> = files.split(' ').map(str::to_owned).collect();
        assert_eq!(darn_proof::dev_server(&files, package.as_bytes()).as_deref(), command, "{files:?}");
    }
}

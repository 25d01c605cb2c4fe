use darn_model::RepoRef;

#[test]
fn a_repositorys_id_reads_back_at_any_depth() {
    for (id, owner) in [("github.com/acme/stats", "acme"), ("git.example:8443/acme/tools/web/stats", "acme/tools/web")]
    {
        let repo = RepoRef::parse(id).unwrap();
        assert_eq!((&*repo.owner, &*repo.name, &*repo.id()), (owner, "stats", id));
    }
    assert_eq!(RepoRef::parse("acme/stats"), None);
}

use darn_forge::{IssueQuery, Searchable};
use darn_model::{Issue, IssueId, RepoRef};

/// 2024-03-01, in UTC.
const MARCH: i64 = 1_709_251_200_000;

fn issues() -> Vec<Searchable> {
    let rows = [
        ("Crash on --force", "See std::fs, and 3 more.", "Reporter", "bug|good first issue", "", None, 4),
        ("Slow start", "No crash, it is slow.", "maintainer", "bug|say \"hi\"", "Contributor", Some("v1.0"), 0),
        ("Größe is misspelt", "", "reporter", "docs", "maintainer|contributor", Some("Next release"), 9),
        ("Start slow", "", "", "", "", None, 1),
    ];
    let names = |text: &str| text.split('|').filter(|name| !name.is_empty()).map(Into::into).collect();
    let issue = |((title, body, author, labels, assignees, milestone, comment_count), number): (
        (&str, &str, &str, _, _, Option<&str>, _),
        u64,
    )| {
        let name = if number == 4 { "shop" } else { "ledger" };
        let created_at = MARCH + (number.cast_signed() - 1) * 86_400_000;
        let issue = Issue {
            id: IssueId::Number(number),
            title: title.into(),
            body: body.into(),
            open: true,
            locked: number == 2,
            author: Some(author.to_owned()).filter(|author| !author.is_empty()),
            assignees: names(assignees),
            labels: names(labels),
            milestone: milestone.map(Into::into),
            comment_count,
            created_at,
            updated_at: 2 * MARCH - created_at,
            url: String::new(),
        };
        Searchable::new(&RepoRef { host: "example.org".into(), owner: "acme".into(), name: name.into() }, issue)
    };
    rows.into_iter().zip(1..).map(issue).collect()
}

fn found(query: &IssueQuery) -> Vec<u64> {
    let mut all = issues();
    all.retain(|one| query.matches(one, Some("contributor")));
    all.sort_by_key(|one| query.sort_key(&one.issue));
    all.iter().map(|one| one.issue.id.to_string().parse().unwrap()).collect()
}

#[test]
fn queries_mean_what_they_mean_on_github() {
    for (text, numbers) in [
        ("", &[4, 3, 2, 1][..]),
        ("is:issue is:open state:open", &[4, 3, 2, 1]),
        ("CRASH", &[2, 1]),
        ("crash in:title", &[1]),
        ("slow start", &[4, 2]),
        ("\"slow start\"", &[2]),
        ("“slow start”", &[2]),
        ("\"slow st", &[2]),
        ("slow NOT crash", &[4]),
        ("--force", &[1]),
        ("std::fs", &[1]),
        ("GRÖẞE", &[3]),
        ("#2", &[2]),
        ("3 sort:created-asc", &[3, 1]),
        ("label:BUG", &[2, 1]),
        ("label:bu", &[]),
        ("label:", &[4, 3, 2, 1]),
        ("label:bug AND label:\"good first issue\"", &[1]),
        ("label:docs,\"good first issue\"", &[3, 1]),
        (r#"label:"say \"hi\"""#, &[2]),
        ("-label:bug", &[4, 3]),
        ("no:label", &[4]),
        ("assignee:@me", &[3, 2]),
        ("assignee:@maintainer", &[3]),
        ("assignee:* -assignee:maintainer", &[2]),
        ("no:assignee no:milestone", &[4, 1]),
        ("has:milestone", &[3, 2]),
        ("author:reporter", &[3, 1]),
        ("-author:reporter", &[4, 2]),
        ("milestone:\"next release\"", &[3]),
        ("milestone:v1.0", &[2]),
        ("repo:acme/shop", &[4]),
        ("-repo:shop is:unlocked", &[3, 1]),
        ("comments:>1", &[3, 1]),
        ("comments:1..4", &[4, 1]),
        ("comments:0", &[2]),
        ("created:2024-03-02", &[2]),
        ("created:>2024-03-02", &[4, 3]),
        ("created:<=2024-03-02", &[2, 1]),
        ("created:2024-03-03..*", &[4, 3]),
        ("sort:comments", &[3, 1, 4, 2]),
        ("sort:updated-desc", &[1, 2, 3, 4]),
    ] {
        let query = IssueQuery::parse(text);
        assert_eq!((found(&query), query.notes), (numbers.to_vec(), vec![]), "{text}");
    }
}

#[test]
fn what_cannot_be_applied_is_named() {
    for (text, numbers, note) in [
        ("label:bug mentions:@me", &[2, 1][..], "`mentions:@me`"),
        ("label:docs created:yesterday", &[3], "`created:yesterday`"),
        ("label:docs comments:=>2", &[3], "`comments:=>2`"),
        ("label:docs sort:reactions", &[3], "`sort:reactions`"),
        ("is:closed", &[], "open issues only"),
        ("label:bug OR label:docs", &[], "label:a,b"),
    ] {
        let query = IssueQuery::parse(text);
        assert_eq!(found(&query), numbers, "{text}");
        assert!(matches!(&query.notes[..], [only] if only.contains(note)), "{text}: {:?}", query.notes);
    }
}

#[test]
fn an_issue_is_found_by_its_id_after_a_trip_through_the_index() {
    for (id, text) in [(IssueId::Number(77), "#77"), (IssueId::Key("SHOP-12".into()), "shop-12")] {
        let mut one = issues().remove(0);
        one.issue.id = id;
        let read: Searchable = postcard::from_bytes(&postcard::to_allocvec(&one).unwrap()).unwrap();
        assert_eq!(read.issue, one.issue);
        assert!(IssueQuery::parse(text).matches(&read, None), "{text}");
    }
}

//! Reviews and their comments on lines.

use serde_json::{Value, json};

use super::{Answer, Call, Reply, issues, pulls};
use crate::forge::data::{Comment, LineComment, Pull, Repo, Review, now};

const LINE_KIND: &str = "PullRequestReviewComment";

/// A review that is not yet submitted is its author's alone.
fn visible<'a>(call: &Call, pull: &'a Pull) -> Vec<&'a Review> {
    let own = |review: &Review| call.incoming.user == Some(&review.comment.author);
    pull.reviews.iter().filter(|review| review.state != "PENDING" || own(review)).collect()
}

pub fn list(call: &Call, repo: &Repo, number: u64) -> Answer {
    let reviews = visible(call, pulls::find(repo, number)?.1);
    Ok(Reply::page(call.incoming, reviews, |review| call.view(repo).review(number, review)))
}

pub fn lines(call: &Call, repo: &Repo, number: u64, review: Option<u64>) -> Answer {
    let pull = pulls::find(repo, number)?.1;
    let mut ids: Vec<u64> = visible(call, pull).iter().map(|review| review.comment.id).collect();
    ids.retain(|id| review.is_none_or(|wanted| wanted == *id));
    if review.is_some() && ids.is_empty() {
        return Err(Reply::not_found());
    }
    let found = pull.line_comments.iter().filter(|line| ids.contains(&line.review));
    Ok(Reply::page(call.incoming, found, |line| call.view(repo).line_comment(number, line)))
}

pub fn create(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    let refuse = |reason: &str| Reply::unprocessable("Unprocessable Entity", json!(reason));
    let (issue, pull) = pulls::find(repo, number)?;
    let state = match call.json["event"].as_str() {
        None => "PENDING",
        Some("COMMENT") => "COMMENTED",
        Some("APPROVE" | "REQUEST_CHANGES") if issue.author == call.user()? => {
            return Err(refuse("Can not approve or request changes on your own pull request"));
        }
        Some("APPROVE") => "APPROVED",
        Some("REQUEST_CHANGES") => "CHANGES_REQUESTED",
        Some(_) => return Err(refuse("event is not one of APPROVE, REQUEST_CHANGES and COMMENT")),
    };
    let given = call.json["comments"].as_array().map(Vec::as_slice).unwrap_or_default();
    let body = call.json["body"].as_str().unwrap_or_default();
    if body.is_empty() && given.is_empty() && matches!(state, "COMMENTED" | "CHANGES_REQUESTED") {
        return Err(refuse("You need to leave a comment"));
    }
    let lines = given.iter().map(|given| place(call, repo, pull, given)).collect::<Result<_, _>>().map_err(refuse)?;
    let review = submit(call, repo, number, state, body, lines)?;
    Ok(Reply::ok(call.view(repo).review(number, &review)))
}

pub fn request(call: &Call, repo: &mut Repo, number: u64) -> Answer {
    call.collaborator(repo)?;
    let (issue, pull) = pulls::find(repo, number)?;
    let (mut issue, mut pull) = (issue.clone(), pull.clone());
    for login in call.json["reviewers"].as_array().into_iter().flatten().filter_map(Value::as_str) {
        if login == issue.author {
            return Err(Reply::error(422, "Review cannot be requested from pull request author."));
        }
        if !repo.can_push(login) {
            return Err(Reply::error(422, "Reviews may only be requested from collaborators."));
        }
        pull.requested_reviewers.retain(|other| other != login);
        pull.requested_reviewers.push(login.into());
    }
    let reply = Reply::created(call.view(repo).pull(&issue, &pull));
    issue.pull = Some(pull);
    issues::store(repo, issue);
    Ok(reply)
}

/// One comment outside a review, for which GitHub makes a review with no text.
pub fn comment(call: &Call, repo: &mut Repo, number: u64, reply_to: Option<u64>) -> Answer {
    let (pull, body) = (pulls::find(repo, number)?.1, call.required(LINE_KIND, "body")?);
    let line = match reply_to {
        None => place(call, repo, pull, &call.json).map_err(|reason| Reply::invalid(LINE_KIND, reason))?,
        Some(id) => {
            let earlier = pull.line_comments.iter().find(|line| line.comment.id == id).ok_or_else(Reply::not_found)?;
            LineComment { comment: draft(call, body), reply_to: earlier.reply_to.or(Some(id)), ..earlier.clone() }
        }
    };
    submit(call, repo, number, "COMMENTED", "", vec![line])?;
    let line = pulls::find(repo, number)?.1.line_comments.last().ok_or_else(Reply::not_found)?;
    Ok(Reply::created(call.view(repo).line_comment(number, line)))
}

fn draft(call: &Call, body: &str) -> Comment {
    Comment::new(call.incoming.user.unwrap_or_default(), body)
}

fn submit(
    call: &Call,
    repo: &mut Repo,
    number: u64,
    state: &str,
    body: &str,
    mut lines: Vec<LineComment>,
) -> Answer<Review> {
    issues::check_unlocked(call, repo, number)?;
    let comment = Comment { id: repo.new_id(), ..draft(call, body) };
    for line in &mut lines {
        (line.comment.id, line.review) = (repo.new_id(), comment.id);
    }
    let issue = repo.issue_mut(number).ok_or_else(Reply::not_found)?;
    let pull = issue.pull.as_mut().ok_or_else(Reply::not_found)?;
    let review = Review { comment, state: state.into(), commit: pull.head_commit.clone() };
    pull.requested_reviewers.retain(|login| state == "PENDING" || *login != review.comment.author);
    pull.reviews.push(review.clone());
    pull.line_comments.extend(lines);
    issue.updated_at = now();
    Ok(review)
}

/// Finds a comment's place in the diff. Any line of a changed file will do, where GitHub wants one near a change.
fn place(call: &Call, repo: &Repo, pull: &Pull, given: &Value) -> Result<LineComment, &'static str> {
    let body = given["body"].as_str().filter(|body| !body.is_empty()).ok_or("Body can't be blank")?;
    let path = given["path"].as_str().ok_or("Path could not be resolved")?;
    let side = if given["side"] == "LEFT" { "LEFT" } else { "RIGHT" };
    let (line, position) = (given["line"].as_u64(), given["position"].as_u64());
    let start_line = given["start_line"].as_u64();
    if start_line.is_some_and(|start| start == 0 || line.is_none_or(|line| start >= line)) {
        return Err("Start line must precede the end line");
    }
    let context = if line.is_some() { "--unified=1000000" } else { "--unified=3" };
    let diff = call.bare(repo).run(&["diff", context, &pull.range(), "--", path]).unwrap_or_default();
    let rows: Vec<&str> = diff.lines().skip_while(|row| !row.starts_with("@@")).collect();
    if rows.is_empty() {
        return Err("Path could not be resolved");
    }
    let (own, other) = if side == "LEFT" { ('-', '+') } else { ('+', '-') };
    let (mut start, mut at) = (0, 0);
    for (index, row) in rows.iter().enumerate() {
        if row.starts_with("@@") {
            let first = row.split(' ').find_map(|range| range.strip_prefix(own)?.split(',').next()?.parse().ok());
            (start, at) = (index, first.unwrap_or(1_u64).saturating_sub(1));
            continue;
        }
        let counts = !row.starts_with([other, '\\']);
        at += u64::from(counts);
        if line.map_or(position == Some(index as u64), |line| counts && line == at) {
            return Ok(LineComment {
                comment: draft(call, body),
                commit: pull.head_commit.clone(),
                path: path.into(),
                side: side.into(),
                line: at.max(1),
                position: index as u64,
                hunk: rows[start..=index].join("\n"),
                start_line,
                ..LineComment::default()
            });
        }
    }
    Err("Line could not be resolved")
}

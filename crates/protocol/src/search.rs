//! Searching the cached issues, which asks GitHub nothing.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::IssueSummary;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct FoundIssues {
    pub issues: Vec<FoundIssue>,
    /// How many match, whatever the limit.
    pub found: u32,
    /// How many were searched.
    pub total: u32,
    /// What was left out of the query, and why.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct FoundIssue {
    /// The repository's id.
    pub repo: String,
    pub repo_name: String,
    #[serde(flatten)]
    pub summary: IssueSummary,
    pub assignees: Vec<String>,
    pub milestone: Option<String>,
}

/// Each list has the commonest first.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Facets {
    pub label: Vec<Facet>,
    pub assignee: Vec<Facet>,
    pub author: Vec<Facet>,
    pub milestone: Vec<Facet>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Facet {
    pub name: String,
    pub issues: u32,
}

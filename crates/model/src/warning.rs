//! What the user should look at, though it stops nothing.

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

/// A list shows this many warnings of one kind, and then their number.
const MOST_PER_KIND: usize = 10;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Warning {
    #[serde(flatten)]
    pub kind: WarningKind,
    pub text: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, Display, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum WarningKind {
    BlockedHost {
        host: String,
    },
    /// A new mark makes this test pass by failing.
    ExpectedFailure {
        test: String,
    },
    Attachment,
    Binary,
    CiConfig,
    DeletedTest,
    Encoding,
    FewerAssertions,
    FlakyCounts,
    FlakyTest,
    HiddenText,
    Instruction,
    LeftBehind,
    LeftOut,
    LineEndings,
    MissingFiles,
    NewDependency,
    NoNewTest,
    NoNotifications,
    NotInSuite,
    NotLoaded,
    NotSignedIn,
    OldTestRewritten,
    OutsideAnalysis,
    PublicApi,
    Settings,
    Size,
    Skills,
    SkillsConsent,
    SkillsLock,
    SkippedTest,
    TestChanged,
    TestConfig,
    TestsChangedOnPurpose,
    Uncommitted,
    UnprovedHead,
    Whitespace,
    WorkflowFile,
}

impl Warning {
    pub fn new(kind: WarningKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    /// A warning for each of the first texts, and one that counts the rest.
    pub fn capped((kind, mut texts): (WarningKind, Vec<String>)) -> impl Iterator<Item = Self> {
        if texts.len() > MOST_PER_KIND {
            let more = texts.split_off(MOST_PER_KIND).len();
            texts.push(format!("The same goes for {more} more."));
        }
        texts.into_iter().map(move |text| Self::new(kind.clone(), text))
    }
}

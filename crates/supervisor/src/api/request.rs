//! From a call's options to a run's request: what the call says, else the repository's preferences, else the settings.

use std::path::{Component, Path};

use base64::{Engine as _, engine::general_purpose::STANDARD};
use darn_model::{AgentChoice, Budget, Code, Error, IoContext, Project, Request, Result, RunId, Spec, text::decode};
use darn_protocol::{RunOptions, VerdictInput};

use crate::{
    base::{Base, agents},
    services::notify,
};

const LONGEST_VERDICT: usize = 200_000;

/// Fails where no run could work with these options.
pub async fn build(
    cx: &Base,
    kind: Spec,
    project: Project,
    agent: Option<&str>,
    options: &RunOptions,
) -> Result<Request> {
    let (settings, preferred) = (agents::settings(cx).await?, cx.store.preferences(&project).await?);
    let reviewer = options.reviewer.as_deref().or(settings.review_agent.as_deref());
    let is_review = matches!(kind, Spec::Review { .. });
    let asked = if is_review { agent.or(reviewer) } else { agent };
    let spec = settings.agent(asked.or(preferred.agent.as_deref()))?;
    let reviewer = reviewer.filter(|name| !is_review && *name != spec.name && options.no_review != Some(true));
    let reviewer = reviewer.map(|name| settings.agent(Some(name))).transpose()?;
    let safe = options.safe.unwrap_or(false);
    for spec in [Some(spec), reviewer].into_iter().flatten() {
        agents::check_safe(spec, safe)?;
    }
    if let Some(to) = &options.notify {
        notify::check_route(cx, to)?;
    }
    // A preferred model belongs to the preferred agent.
    let is_usual = settings.agent(preferred.agent.as_deref()).is_ok_and(|usual| usual.name == spec.name);
    let model = checked_model(options.model.clone())?.or(preferred.model.filter(|_| is_usual));
    Ok(Request {
        spec: kind,
        project,
        author: AgentChoice { agent: spec.name.clone(), model },
        reviewer: reviewer.map(|spec| spec.name.clone()),
        safe,
        step: options.step.unwrap_or(false),
        no_review: options.no_review.unwrap_or(false),
        allow_dirty: options.allow_dirty.unwrap_or(false),
        budget: budget(options, settings.budget.run)?,
        notify: options.notify.clone(),
        ..Request::default()
    })
}

pub fn checked_budget(budget: Budget) -> Result<Budget> {
    let Budget { cost_usd, tokens, time_ms } = budget;
    if cost_usd.is_some_and(|cost| cost <= 0.0) || tokens == Some(0) || time_ms.is_some_and(|time| time <= 0) {
        return Err(Error::new(Code::BadBudget, "A budget must be above zero.", "Give a larger one, or leave it out."));
    }
    Ok(budget)
}

fn budget(options: &RunOptions, usual: Budget) -> Result<Budget> {
    let given = Budget { cost_usd: options.max_cost_usd, tokens: options.max_tokens, time_ms: options.max_time_ms };
    let Budget { cost_usd, tokens, time_ms } = checked_budget(given)?;
    Ok(Budget {
        cost_usd: cost_usd.or(usual.cost_usd),
        tokens: tokens.or(usual.tokens),
        time_ms: time_ms.or(usual.time_ms),
    })
}

/// A model's name becomes an agent's argument, so it must not read as a flag.
pub fn checked_model(model: Option<String>) -> Result<Option<String>> {
    let model = model.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
    match &model {
        Some(name)
            if name.starts_with('-')
                || name.len() > 200
                || name.contains(|c: char| c.is_whitespace() || c.is_control()) =>
        {
            let message = "That is not a model's name.";
            Err(Error::new(Code::BadModel, message, "Give it as the agent takes it, in one word."))
        }
        _ => Ok(model),
    }
}

/// A reproducer tool's result, checked.
pub struct Verdict {
    pub json: String,
    files: Vec<(String, Vec<u8>)>,
}

impl Verdict {
    pub fn read(cx: &Base, input: VerdictInput) -> Result<Self> {
        let bad = |message: String| {
            Error::new(Code::BadVerdict, message, "Give the reproducer tool's verdict.json as it wrote it.")
        };
        let json = decode(input.json.as_bytes());
        let json = json.trim();
        if json.len() > LONGEST_VERDICT {
            return Err(bad(format!("The verdict is over {LONGEST_VERDICT} bytes.")));
        }
        serde_json::from_str::<serde_json::Value>(json)
            .map_err(|cause| bad(format!("The verdict is not JSON: {cause}.")))?;
        let file = |(name, base64): (String, String)| {
            let plain = matches!(Path::new(&name).components().collect::<Vec<_>>()[..], [Component::Normal(_)]);
            let bytes = STANDARD.decode(base64).ok().filter(|_| plain);
            bytes
                .map(|bytes| (name.clone(), bytes))
                .ok_or_else(|| bad(format!("`{name}` is not a plain file in base64.")))
        };
        Ok(Self { json: cx.mask_text(json), files: input.files.into_iter().map(file).collect::<Result<_>>()? })
    }

    pub fn attach(&self, cx: &Base, run: &RunId) -> Result<()> {
        let folder = cx.layout.attachments(run);
        std::fs::create_dir_all(&folder).or_io("create", &folder)?;
        self.files
            .iter()
            .try_for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes).or_io("write", folder.join(name)))
    }
}

/// `path`, which was typed in the folder `here`, from the repository's root.
pub fn from_root(root: &Path, here: Option<&str>, path: &str) -> Result<String> {
    let here = here.map(Path::new).filter(|here| here.is_absolute()).and_then(|here| here.canonicalize().ok());
    let mut whole = std::path::PathBuf::new();
    for part in here.filter(|here| here.starts_with(root)).as_deref().unwrap_or(root).join(path).components() {
        if part == Component::ParentDir {
            whole.pop();
        } else {
            whole.push(part);
        }
    }
    let inside = whole.strip_prefix(root).map(|inside| inside.to_string_lossy().into_owned());
    inside
        .map_err(|_| Error::new(Code::BadPath, format!("`{path}` is outside the repository."), "Name paths inside it."))
}

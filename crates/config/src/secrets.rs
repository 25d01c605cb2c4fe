//! Tokens and keys, in the OS keyring and nowhere else.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use darn_model::{Code, Error, Places, Remedy, Result};
use keyring::Entry;
use keyring_core::api::CredentialStoreApi;
use tokio::sync::{Mutex, oneshot};
use zbus_secret_service_keyring_store::Store;

use crate::usual_token_variables;

/// Long enough to type a password into the keyring's own prompt.
const ANSWER_LIMIT: Duration = Duration::from_secs(15);
/// How long a call that is still unanswered makes later ones fail at once, so that prompts do not pile up.
const BACK_OFF: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Secret {
    /// The token for this host.
    GitHub(String),
    /// The API key for the agent of this name.
    Agent(String),
    /// The key of the skill with this key in the settings, or one of its other variables.
    Skill(String, Option<String>),
}

#[derive(Debug, Clone)]
pub struct Secrets {
    service: String,
    link: Arc<Mutex<Link>>,
}

/// `keyring::Entry::new` connects once for the life of the process, and remembers a failure. Holding the store here
/// lets a keyring that starts or restarts later be found.
#[derive(Debug, Default)]
struct Link {
    store: Option<Arc<Store>>,
    unanswered: Option<(JoinHandle<()>, Instant)>,
    /// Whether the latest call found a keyring, locked or not.
    reached: Arc<AtomicBool>,
}

impl Secrets {
    /// A self-contained data folder has secrets of its own.
    pub fn new(places: &Places) -> Self {
        let service = if places.self_contained {
            format!("darn:{}", places.data.components().collect::<std::path::PathBuf>().display())
        } else {
            "darn".to_owned()
        };
        Self { service, link: Arc::default() }
    }

    pub async fn get(&self, secret: &Secret) -> Result<Option<String>> {
        self.call(Some(secret), |entry| found(entry.get_password())).await
    }

    /// Like [`Self::get`], except that a machine with no keyring has no secrets. A locked keyring is still an error.
    pub async fn get_if_running(&self, secret: &Secret) -> Result<Option<String>> {
        let mut link = self.link.lock().await;
        let answer = self.call_with_link(&mut link, Some(secret), |entry| found(entry.get_password())).await;
        if link.reached.load(Ordering::SeqCst) { answer } else { Ok(None) }
    }

    pub async fn set(&self, secret: &Secret, value: &str) -> Result<()> {
        let value = value.to_owned();
        self.call(Some(secret), move |entry| entry.set_password(&value)).await
    }

    /// Succeeds if there was none.
    pub async fn remove(&self, secret: &Secret) -> Result<()> {
        self.call(Some(secret), |entry| found(entry.delete_credential()).map(drop)).await
    }

    /// Saves and removes an entry, since a locked keyring still answers a search that finds nothing.
    pub async fn probe(&self) -> Result<()> {
        self.call(None, |entry| entry.set_password("probe").and_then(|()| entry.delete_credential())).await
    }

    async fn call<T, F>(&self, secret: Option<&Secret>, action: F) -> Result<T>
    where
        T: Send + 'static,
        F: Fn(&Entry) -> keyring::Result<T> + Send + 'static,
    {
        self.call_with_link(&mut *self.link.lock().await, secret, action).await
    }

    async fn call_with_link<T, F>(&self, link: &mut Link, secret: Option<&Secret>, action: F) -> Result<T>
    where
        T: Send + 'static,
        F: Fn(&Entry) -> keyring::Result<T> + Send + 'static,
    {
        let silent = || no_keyring(secret, "The keyring did not answer; it may be waiting for its password.");
        if link.unanswered.as_ref().is_some_and(|(thread, since)| !thread.is_finished() && since.elapsed() < BACK_OFF) {
            return Err(silent());
        }
        let (service, account, store) = (self.service.clone(), account(secret), link.store.take());
        let (sender, answer) = oneshot::channel();
        let reached = Arc::new(AtomicBool::new(store.is_some()));
        link.reached = reached.clone();
        // Not the blocking pool: the runtime would wait for a stuck call before it let the process exit.
        let thread = thread::Builder::new().name("keyring".to_owned()).spawn(move || {
            let attempt =
                |store: Arc<Store>| Ok((action(&Entry { inner: store.build(&service, &account, None)? })?, store));
            let _ = sender.send(match store.map(attempt) {
                None | Some(Err(keyring::Error::PlatformFailure(_))) => {
                    let store = Store::new();
                    reached.store(store.is_ok(), Ordering::SeqCst);
                    store.and_then(attempt)
                }
                Some(result) => result,
            });
        });
        let thread = thread.map_err(Error::internal)?;
        match tokio::time::timeout(ANSWER_LIMIT, answer).await {
            Ok(Ok(Ok((value, store)))) => {
                (link.store, link.unanswered) = (Some(store), None);
                Ok(value)
            }
            Ok(Ok(Err(cause))) => Err(no_keyring(secret, &describe(&cause))),
            Ok(Err(_)) => Err(no_keyring(secret, "The keyring's answer was not understood.")),
            Err(_) => {
                link.unanswered = Some((thread, Instant::now()));
                Err(silent())
            }
        }
    }
}

fn account(secret: Option<&Secret>) -> String {
    match secret {
        Some(Secret::GitHub(host)) => format!("github:{}", host.to_lowercase()),
        Some(Secret::Agent(name)) => format!("agent:{name}"),
        Some(Secret::Skill(key, None)) => format!("skill:{key}"),
        Some(Secret::Skill(key, Some(variable))) => format!("skill-env:{variable}:{key}"),
        None => "probe".to_owned(),
    }
}

fn found<T>(result: keyring::Result<T>) -> keyring::Result<Option<T>> {
    match result {
        Err(keyring::Error::NoEntry) => Ok(None),
        other => other.map(Some),
    }
}

fn describe(cause: &keyring::Error) -> String {
    match cause {
        keyring::Error::NoStorageAccess(cause) => {
            format!("The keyring is locked, or has no default collection ({cause}).")
        }
        keyring::Error::PlatformFailure(cause)
            if matches!(cause.source().and_then(|it| it.downcast_ref()), Some(zbus::Error::Connection(..))) =>
        {
            "No keyring is available, as Darn is not in a desktop session.".to_owned()
        }
        keyring::Error::PlatformFailure(cause) => format!("No keyring is available ({cause})."),
        keyring::Error::Ambiguous(_) => "The keyring holds several entries where Darn expects one.".to_owned(),
        other => format!("The keyring cannot be used ({other})."),
    }
}

fn no_keyring(secret: Option<&Secret>, message: &str) -> Error {
    let other_route = match secret {
        Some(Secret::GitHub(host)) => {
            let [usual, _] = usual_token_variables(host);
            format!("sign in with `gh auth login`, or set {usual} (or the host's `token_env`) and run `darn shutdown`")
        }
        Some(Secret::Agent(name)) => {
            format!("run `darn agent login {name}`, or name a variable with `api_key_env` in config.toml")
        }
        Some(Secret::Skill(..)) => "name a variable that holds it, with `darn skills key --from-env`".to_owned(),
        None => "use `gh auth login` or GH_TOKEN for GitHub, and `darn agent login` or `api_key_env` for an agent"
            .to_owned(),
    };
    let hint = format!("Start or unlock a keyring, such as GNOME Keyring or KWallet. Without one, {other_route}.");
    let error = Error::new(Code::NoKeyring, message, hint);
    match secret {
        Some(Secret::Agent(_)) => error.with(Remedy::EditSettings),
        Some(Secret::Skill(..)) => error.with_darn("skills key"),
        Some(Secret::GitHub(_)) | None => error.with_shell("gh auth login"),
    }
}

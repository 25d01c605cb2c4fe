//! The route to the model, which adds the key that the sandbox never sees.

use std::{fs, sync::LazyLock};

use darn_model::{Code, Error, Remedy, Result};
use http::{HeaderMap, HeaderName, HeaderValue, Request, StatusCode};
use hyper::body::Incoming;
use regex::Regex;
use reqwest::{Body, Certificate, Client, redirect};
use url::Url;

use super::{CONNECT_LIMIT, ModelRoute, Refusal, Response, gate::Target, strip_hop_headers};
use crate::Host;

const KEY_HEADERS: &[&str] = &["authorization", "x-api-key", "x-goog-api-key", "api-key"];
/// The last three would turn a request into one with another method.
const DROPPED: &[&str] = &["host", "x-http-method", "x-http-method-override", "x-method-override"];

/// The requests that the key is for. The same key could also read and store files, start batches and manage the account.
static INFERENCE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x)
        ^POST\ /(api/|openai/)?(v\d[a-z\d]*/)?(
            messages(/count_tokens)?                                     # Anthropic
          | responses(/compact|/input_tokens)?                           # OpenAI
          | (deployments/\w[\w.-]*/)?((chat/)?completions|embeddings)    # OpenAI, Azure and compatible servers
          | models/\w[\w.@-]*:(generateContent|streamGenerateContent|countTokens|embedContent|batchEmbedContents)
          | chat|generate|embed                                          # Ollama
        )$
      | ^GET\ /(api/|openai/)?(v\d[a-z\d]*/)?models$";
    Regex::new(pattern).expect("a valid pattern")
});

pub(super) struct Model {
    client: Client,
    base: Url,
    headers: HeaderMap,
    placeholder: Option<String>,
}

impl Model {
    pub fn new(route: &ModelRoute, host: &Host) -> Result<Self> {
        let base = Url::parse(route.base_url.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let base = base.ok_or_else(|| {
            let hint = "Set the agent's `base_url` to an address that starts with http:// or https://.";
            Error::new(Code::BadBaseUrl, "The model's address is not an HTTP URL.", hint).with(Remedy::EditSettings)
        })?;
        let mut headers = HeaderMap::new();
        for (name, value) in &route.headers {
            let (Ok(name), Ok(mut value)) = (HeaderName::try_from(name), HeaderValue::from_str(value.trim())) else {
                let message = format!("The model's `{name}` header has characters that HTTP does not allow.");
                return Err(Error::new(Code::BadKey, message, "Enter the API key again, on one line."));
            };
            value.set_sensitive(true);
            headers.append(name, value);
        }
        let client = client(&base, host).map_err(|cause| {
            let hint = "Check the proxy and certificate variables, such as HTTPS_PROXY and SSL_CERT_FILE.";
            Error::new(Code::Network, Refusal::unreachable("the model", &cause).1, hint)
        })?;
        Ok(Self { client, base, headers, placeholder: route.placeholder.clone() })
    }

    pub async fn handle(&self, request: Request<Incoming>) -> Result<Response, Refusal> {
        let (mut head, body) = request.into_parts();
        let request = format!("{} {}", head.method, head.uri.path());
        if !INFERENCE.is_match(&request) {
            return Err(Refusal(StatusCode::FORBIDDEN, format!("`{request}` is not a request for the model.")));
        }
        if !self.is_from_the_agent(&head.headers) {
            return Err(Refusal(StatusCode::FORBIDDEN, "Only the agent may use its route to the model.".to_owned()));
        }
        let prefix = format!("{}/", self.base.path().trim_end_matches('/'));
        let mut url = self.base.clone();
        url.set_path(&format!("{prefix}{}", head.uri.path().trim_start_matches('/')));
        let query: Vec<_> = self.base.query().into_iter().chain(head.uri.query()).collect();
        url.set_query(Some(query.join("&")).filter(|query| !query.is_empty()).as_deref());
        strip_hop_headers(&mut head.headers);
        for name in KEY_HEADERS.iter().chain(DROPPED) {
            head.headers.remove(*name);
        }
        head.headers.extend(self.headers.clone());

        let sent = self.client.request(head.method, url).headers(head.headers).body(Body::wrap(body)).send().await;
        let mut response =
            Response::from(sent.map_err(|cause| Refusal::unreachable("the model", &cause.without_url()))?);
        strip_hop_headers(response.headers_mut());
        Ok(response)
    }

    fn is_from_the_agent(&self, headers: &HeaderMap) -> bool {
        let Some(placeholder) = &self.placeholder else { return true };
        let mut keys = KEY_HEADERS.iter().filter_map(|name| headers.get(*name)?.to_str().ok());
        keys.any(|key| key.strip_prefix("Bearer ").unwrap_or(key) == placeholder)
    }
}

fn client(base: &Url, host: &Host) -> reqwest::Result<Client> {
    // Fails only if one is installed already.
    #[allow(deprecated, reason = "ring is the workspace's provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let mut builder = Client::builder().no_proxy().redirect(redirect::Policy::none()).connect_timeout(CONNECT_LIMIT);
    builder = if base.scheme() == "https" {
        let bundles = host.mirrors.certificates.iter().filter_map(|file| fs::read(file).ok());
        builder.tls_certs_merge(bundles.flat_map(|pem| Certificate::from_pem_bundle(&pem).unwrap_or_default()))
    } else {
        builder.tls_certs_only([])
    };
    let local = base.host_str().and_then(|host| Target::new(host, 0)).is_some_and(|target| target.is_named_local());
    if let Some(upstream) = base.as_str().parse().ok().and_then(|url| host.upstream.intercept(&url)).filter(|_| !local)
    {
        let mut proxy = reqwest::Proxy::all(upstream.uri().to_string())?;
        if let Some(credentials) = upstream.basic_auth() {
            proxy = proxy.custom_http_auth(credentials.clone());
        }
        builder = builder.proxy(proxy);
    }
    builder.build()
}

//! Carries out the workflow's effects and serves the API.

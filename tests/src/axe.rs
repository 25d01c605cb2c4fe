//! Checks the window's page with axe.

use crate::{Text, Window, read};

const AXE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tools/node_modules/axe-core/axe.min.js");
const SERIOUS: &str = "return axe.run(OPTIONS).then(({ violations }) => violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes: [node] }) => `${id}: ${node.html.slice(0, 160)} ${node.any[0]?.message ?? ''}`))";

impl Window<'_> {
    /// The serious findings in both themes. It takes the pictures `NAME` and `NAME-dark`.
    pub fn axe_findings(&self, name: &str) -> Vec<String> {
        if self.script("return 'axe' in window") == false {
            self.script(&read(AXE));
        }
        let check = |(theme, name, options): (&str, &str, &str)| {
            self.script(&format!("document.documentElement.dataset.theme = '{theme}'"));
            self.script("return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
            self.shot(name);
            let found = self.script(&SERIOUS.replace("OPTIONS", options));
            found.items().iter().map(|finding| format!("{name}: {}", finding.text())).collect::<Vec<_>>()
        };
        let dark = ("dark", &*format!("{name}-dark"), "{ runOnly: ['color-contrast'] }");
        [dark, ("light", name, "{ resultTypes: ['violations'] }")].map(check).concat()
    }

    #[track_caller]
    pub fn passes_axe(&self, name: &str) {
        assert_eq!(self.axe_findings(name), [""; 0]);
    }
}

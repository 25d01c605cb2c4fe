//! A tray icon that counts the runs that need the user, and lists them. It is a StatusNotifierItem on the session bus.

use ksni::{Icon, MenuItem, Status, ToolTip, TrayMethods, menu::StandardItem};
use tokio::sync::watch;

use crate::badge::Picture;

const MOST_LISTED: usize = 15;
const LONGEST_LABEL: usize = 80;

/// A run that needs the user.
#[derive(Clone, PartialEq, Eq)]
pub struct Need {
    pub run: String,
    pub label: String,
}

/// Setting the needs never waits for the bus.
#[derive(Clone, Default)]
pub struct Needs(watch::Sender<Vec<Need>>);

impl Needs {
    pub fn replace(&self, needs: Vec<Need>) {
        self.0.send_replace(needs);
    }

    /// With no `need`, the run has none any more.
    pub fn set(&self, run: &str, need: Option<Need>) {
        self.0.send_if_modified(|needs| {
            match (needs.iter().position(|known| known.run == run), need) {
                (Some(index), Some(need)) if needs[index] != need => needs[index] = need,
                (Some(index), None) => drop(needs.remove(index)),
                (None, Some(need)) => needs.insert(0, need),
                _ => return false,
            }
            true
        });
    }

    /// Shows them in the tray, also in one that starts later. Returns at once if there is no session bus.
    /// `open` gets the run that was chosen, or none for the window alone.
    pub async fn show(self, picture: Picture, open: impl Fn(Option<String>) + Send + 'static) {
        let mut changes = self.0.subscribe();
        let item = Item { needs: changes.borrow_and_update().clone(), picture, open: Box::new(open) };
        let Ok(tray) = item.assume_sni_available(true).spawn().await else { return };
        while changes.changed().await.is_ok() {
            let needs = changes.borrow_and_update().clone();
            tray.update(|item| item.needs = needs).await;
        }
    }
}

struct Item {
    needs: Vec<Need>,
    picture: Picture,
    open: Box<dyn Fn(Option<String>) + Send>,
}

impl Item {
    fn summary(&self) -> String {
        match self.needs.len() {
            0 => "No run needs you".to_owned(),
            1 => "1 run needs you".to_owned(),
            count => format!("{count} runs need you"),
        }
    }
}

impl ksni::Tray for Item {
    fn id(&self) -> String {
        "darn".to_owned()
    }

    fn title(&self) -> String {
        format!("Darn: {}", self.summary())
    }

    fn status(&self) -> Status {
        if self.needs.is_empty() { Status::Active } else { Status::NeedsAttention }
    }

    fn icon_pixmap(&self) -> Vec<Icon> {
        let side = self.picture.side as i32;
        vec![Icon { width: side, height: side, data: self.picture.argb_with(self.needs.len()) }]
    }

    fn attention_icon_pixmap(&self) -> Vec<Icon> {
        self.icon_pixmap()
    }

    fn tool_tip(&self) -> ToolTip {
        ToolTip { title: "Darn".to_owned(), description: self.summary(), ..ToolTip::default() }
    }

    fn activate(&mut self, _x: i32, _y: i32) {
        (self.open)(None);
    }

    fn menu(&self) -> Vec<MenuItem<Self>> {
        let heading = StandardItem { label: self.summary(), enabled: false, ..StandardItem::default() };
        let listed = self.needs.iter().take(MOST_LISTED).map(|need| opener(&need.label, Some(need.run.clone())));
        [heading.into()].into_iter().chain(listed).chain([MenuItem::Separator, opener("Open Darn", None)]).collect()
    }
}

fn opener(label: &str, run: Option<String>) -> MenuItem<Item> {
    let mut line = label.split(|c: char| c.is_whitespace() || c.is_control()).collect::<Vec<_>>().join(" ");
    if let Some((end, _)) = line.char_indices().nth(LONGEST_LABEL) {
        line.replace_range(end.., "…");
    }
    let activate = Box::new(move |item: &mut Item| (item.open)(run.clone()));
    // A single underscore would mark an access key.
    StandardItem { label: line.replace('_', "__"), activate, ..StandardItem::default() }.into()
}

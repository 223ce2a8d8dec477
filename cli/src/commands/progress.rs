//! Live lines on how far a search is, when stderr is a terminal.

use std::io::IsTerminal;

use deferent_core::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::output::printable;

/// More would not fit on a small screen.
const MAX_SHOWN_LINES: usize = 20;

pub(super) struct LiveLines {
    is_wanted: bool,
    /// Made with the first news, which a short run never gets.
    bar: Option<ProgressBar>,
    lanes: Vec<(String, Progress)>,
}

impl LiveLines {
    pub fn new() -> LiveLines {
        // The lines are for a person, and logs would tear them up.
        let is_wanted = std::io::stderr().is_terminal() && !tracing::dispatcher::has_been_set();
        LiveLines { is_wanted, bar: None, lanes: Vec::new() }
    }

    pub fn update(&mut self, lane: &str, progress: &Progress) {
        if !self.is_wanted {
            return;
        }
        match self.lanes.iter_mut().find(|(label, _)| label == lane) {
            Some((_, known)) => *known = *progress,
            None => self.lanes.push((lane.to_owned(), *progress)),
        }
        self.draw(self.text());
    }

    /// Shows the first of these lines in place of what was there. They are made only if wanted.
    pub fn show(&mut self, lines: impl FnOnce() -> Vec<String>) {
        if !self.is_wanted {
            return;
        }
        let lines = lines();
        let mut shown: Vec<_> = lines.iter().take(MAX_SHOWN_LINES).map(|l| printable(l)).collect();
        if lines.len() > MAX_SHOWN_LINES {
            shown.push(format!("and {} more", lines.len() - MAX_SHOWN_LINES).into());
        }
        self.draw(shown.join("\n"));
    }

    fn draw(&mut self, text: String) {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{msg}").expect("the template is valid");
            ProgressBar::no_length().with_style(style)
        });
        bar.set_message(text);
    }

    fn text(&self) -> String {
        let width = self.lanes.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        let line = |(label, Progress { depth, lemmas }): &(String, Progress)| match lemmas {
            0 => format!("  {label:width$}  depth {depth}"),
            _ => format!("  {label:width$}  frames {depth}, lemmas {lemmas}"),
        };
        self.lanes.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// Takes the lines off the screen, to make room for a result.
    pub fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

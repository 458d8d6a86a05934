//! Reports on a list of cases: JSON, JUnit XML, HTML and Markdown.

mod html;
mod json;
mod junit;
mod markdown;
mod text;

pub use html::html;
pub use json::json;
pub use junit::junit;
pub use markdown::markdown;
pub use text::summary;

//! What `-?`, `-=` and `-!` print.

use crate::formats::result::CODES;
use crate::model::{KEYWORDS, Keyword, Options};

pub(super) const USAGE: &str = "\
usage: rsglob [switches] MODEL [-AMPL] [option=value ...]

Finds and proves the global optimum of a mixed-integer nonlinear program.

MODEL is a .nl file, with or without its ending, an .lp or .mps file, or AMPL source: a .mod file and any
.dat and .run files. Any of them may be gzipped.
Options are also read from the environment variable rsglob_options.

  -AMPL    write MODEL.sol and leave the message to the calling program
  -s       write MODEL.sol
  -oFILE   write the .sol file under this name
  -e       do not echo the options
  -=       list the options; -=TEXT lists those with TEXT in a name
  -!       list the result codes
  -v       print the version
  -?       print this text
  --       end of the switches

example: rsglob model.mod timelim=60 report=run.html";

const WIDTH: usize = 78;
const INDENT: &str = "    ";

pub(super) fn keywords(filter: &str) -> String {
    let filter = filter.to_lowercase();
    let matching = KEYWORDS.iter().filter(|keyword| keyword.names.iter().any(|name| name.contains(&filter)));
    let describe = |keyword: &Keyword| {
        let default = default(keyword).map(|value| format!(" Default: {value}.")).unwrap_or_default();
        format!("{}\n{}", keyword.names.join(", "), wrap(&(keyword.help.replace('`', "") + &default)))
    };
    matching.map(describe).collect::<Vec<_>>().join("\n\n")
}

/// The default, if there is one that holds on every machine.
fn default(keyword: &Keyword) -> Option<String> {
    Some((keyword.get)(&Options::default())).filter(|value| !value.is_empty() && keyword.names[0] != "threads")
}

fn wrap(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + 1 + word.len() <= WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{INDENT}{word}")),
        }
    }
    lines.join("\n")
}

pub(super) fn result_codes() -> String {
    CODES.iter().map(|(code, meaning)| format!("{code:3}  {meaning}")).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compares the table under `heading` in a page of the docs, or rewrites it if `UPDATE_DOCS` is set.
    fn check_table(page: &str, heading: &str, rows: impl Iterator<Item = String>) {
        let path = format!("{}/docs/{page}", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let (before, rest) = text.split_once(heading).unwrap();
        let after = rest.find("\n\n").map_or("\n", |end| &rest[end..]);
        let expected = format!("{before}{heading}{}{after}", rows.map(|row| format!("\n{row}")).collect::<String>());
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, &expected).unwrap();
        } else {
            assert!(text == expected, "docs/{page} is out of date: run UPDATE_DOCS=1 cargo test --lib docs");
        }
    }

    #[test]
    fn docs_list_every_option() {
        let row = |keyword: &Keyword| {
            let synonyms: Vec<_> = keyword.names[1..].iter().map(|name| format!("`{name}`")).collect();
            let (name, default) = (keyword.names[0], default(keyword).unwrap_or_default());
            format!("| `{name}` | {default} |{} | {} |", keyword.help, synonyms.join(", "))
        };
        check_table(
            "options.md",
            "| Option | Default | Meaning | Synonyms |\n|---|---|---|---|",
            KEYWORDS.iter().map(row),
        );
    }

    #[test]
    fn docs_list_every_result_code() {
        let rows = CODES.iter().map(|(code, meaning)| format!("| {code} | {meaning} |"));
        check_table("ampl-protocol.md", "| Code | Message |\n|---|---|", rows);
    }

    #[test]
    fn every_name_is_unique_and_every_default_reads_back() {
        let mut options = Options::default();
        for keyword in KEYWORDS {
            let default = (keyword.get)(&options);
            for name in keyword.names {
                assert_eq!(Keyword::find(name).unwrap().names, keyword.names);
                assert_eq!(options.set(name, &default).unwrap().get(name).unwrap(), default);
            }
        }
    }
}

//! The command line and the environment.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{Failure, help};
use crate::formats::ModelFile;
use crate::formats::assignments::Assignments;
use crate::formats::input::ending;
use crate::language;
use crate::model::{Keyword, OptionError, Options};

pub(super) enum Request {
    Solve(Arguments),
    Version,
    Usage,
    /// The options with this text in a name.
    Keywords(String),
    ResultCodes,
}

#[derive(Default)]
pub(super) struct Arguments {
    /// One .nl, LP or MPS file, or any number of .mod, .dat and .run files.
    pub files: Vec<PathBuf>,
    /// `-AMPL`: a client reads the .sol file and shows its message.
    pub for_client: bool,
    /// `-s`.
    pub writes_sol: bool,
    /// `-oFILE`.
    pub sol_file: Option<PathBuf>,
    /// The model was named without its ending, as AMPL names it.
    pub is_stub: bool,
    pub echoes_options: bool,
    words: Vec<String>,
}

impl Arguments {
    /// Switches may come anywhere before `--`.
    pub fn parse(mut command_line: impl Iterator<Item = OsString>) -> Result<Request, Failure> {
        let echoes_options = env::var_os("solver_msg").is_none_or(|value| value != "0");
        let (mut arguments, mut switches_ended) = (Self { echoes_options, ..Self::default() }, false);
        while let Some(raw) = command_line.next() {
            let word = raw.to_string_lossy();
            match word.strip_prefix('-').filter(|_| !switches_ended && word.parse::<f64>().is_err()) {
                None => arguments.add(raw),
                Some("-") => switches_ended = true,
                Some("v" | "-version") => return Ok(Request::Version),
                Some("?" | "h" | "-help") => return Ok(Request::Usage),
                Some("!") => return Ok(Request::ResultCodes),
                Some(switch) if switch.starts_with('=') => return Ok(Request::Keywords(switch[1..].into())),
                Some("s") => arguments.writes_sol = true,
                Some("o") => {
                    let path = command_line.next().ok_or_else(|| Failure::input("-o needs the name of a file"))?;
                    arguments.sol_file = Some(path.into());
                }
                Some(switch) if switch.starts_with('o') && !is_assignment(switch) => {
                    arguments.sol_file = Some(switch[1..].into());
                }
                Some("e") => arguments.echoes_options = false,
                Some(switch) if switch.starts_with("AMPL") => {
                    arguments.for_client = true;
                    arguments.echoes_options &= switch != "AMPLln";
                }
                Some(_) => return Err(Failure::input(format_args!("unknown switch {word:?}; rsglob -? lists them"))),
            }
        }
        let Some(model) = arguments.files.first_mut() else {
            return Err(Failure::input(format_args!("no model is given\n\n{}", help::USAGE)));
        };
        if let Some(file) = file_of_stub(model, arguments.for_client) {
            (*model, arguments.is_stub) = (file, true);
        }
        Ok(Request::Solve(arguments))
    }

    fn add(&mut self, raw: OsString) {
        let word = raw.to_string_lossy();
        let continues_program = |first: &PathBuf| language::is_source(first) && language::is_source(Path::new(&raw));
        if !is_assignment(&word) && self.files.first().is_none_or(continues_program) {
            self.files.push(raw.into());
        } else {
            self.words.push(word.into());
        }
    }

    /// The options from `rsglob_options`, then from the model, then from the command line.
    pub fn options(&self, from_model: &str) -> Result<Assignments, OptionError> {
        let mut assignments =
            Assignments::new(Options { output_level: (!self.for_client).into(), ..Options::default() });
        assignments.read_text(&env::var_os("rsglob_options").unwrap_or_default().to_string_lossy())?;
        assignments.read_text(from_model)?;
        assignments.read_words(&self.words)?;
        Ok(assignments)
    }
}

/// The .nl file that `model` stands for, if it is not a file's whole name.
fn file_of_stub(model: &Path, for_client: bool) -> Option<PathBuf> {
    let [plain, packed] = [".nl", ".nl.gz"].map(|ending| {
        let mut file = model.to_owned();
        file.as_mut_os_string().push(ending);
        file
    });
    let is_named = language::is_source(model) || ModelFile::is_named(model);
    // A client's stub may end in anything, .mod included.
    if plain.exists() && ending(model) != "nl" && (for_client || !is_named || !model.exists()) {
        return Some(plain);
    }
    if is_named { None } else { packed.exists().then_some(packed).or((!model.is_file()).then_some(plain)) }
}

fn is_assignment(word: &str) -> bool {
    word.split_once('=').is_some_and(|(name, _)| Keyword::find(name).is_ok())
}

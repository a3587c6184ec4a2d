//! The layers of `src/`: no module imports one above it, and no files import each other in a circle.
//!
//! A file imports another if it has a path to something that the other defines. A re-export is followed to the
//! definition, and is no import itself. Test code may use anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The names that lead from the crate's root to a module or an item.
type Names = Vec<String>;

#[derive(Default)]
struct Module {
    /// The modules that it declares, in their order.
    children: Vec<String>,
    /// The paths in its code and in its private `use` declarations.
    paths: Vec<Names>,
    /// What each of its `use` declarations names, and under which name.
    aliases: BTreeMap<String, Names>,
    reexports: Vec<Names>,
}

struct Crate {
    modules: BTreeMap<Names, Module>,
}

impl Crate {
    fn new(source_of: impl Fn(&[String]) -> String) -> Self {
        let (mut modules, mut unread) = (BTreeMap::new(), vec![Names::new()]);
        while let Some(name) = unread.pop() {
            let module = parse(&tokens(&source_of(&name)));
            unread.extend(module.children.iter().map(|child| [&name[..], std::slice::from_ref(child)].concat()));
            modules.insert(name, module);
        }
        Self { modules }
    }

    /// The module that defines what `path` names in the module `from`.
    fn resolve(&self, from: &[String], path: &[String]) -> Names {
        let Some((first, rest)) = path.split_first() else { return from.to_vec() };
        let module = &self.modules[from];
        match first.as_str() {
            "crate" => self.resolve(&[], rest),
            "self" => self.resolve(from, rest),
            "super" => self.resolve(&from[..from.len() - 1], rest),
            _ if module.children.contains(first) => self.resolve(&[from, std::slice::from_ref(first)].concat(), rest),
            _ => match module.aliases.get(first).filter(|target| target[0] != *first) {
                Some(target) => self.resolve(from, &[target, rest].concat()),
                None => from.to_vec(),
            },
        }
    }

    fn imports(&self, from: &[String]) -> BTreeSet<Names> {
        self.modules[from].paths.iter().map(|path| self.resolve(from, path)).filter(|to| to != from).collect()
    }

    /// The layers are the modules of the root, in the order in which it declares them.
    fn upward_imports(&self) -> Vec<String> {
        let layers = &self.modules[&Names::new()].children;
        let height = |name: &Names| layers.iter().take_while(|&layer| Some(layer) != name.first()).count();
        let mut found = Vec::new();
        for (from, module) in &self.modules {
            let targets = module.paths.iter().chain(&module.reexports).map(|path| self.resolve(from, path));
            let above = targets.filter(|to| height(to) > height(from));
            found.extend(above.map(|to| format!("{} -> {}", from.join("::"), to.join("::"))));
        }
        found
    }

    /// Each import that closes a circle, with that circle.
    fn circles(&self) -> Vec<String> {
        let (mut done, mut found) = (BTreeSet::new(), Vec::new());
        self.modules.keys().for_each(|name| self.visit(name, &mut Vec::new(), &mut done, &mut found));
        found
    }

    fn visit(&self, name: &Names, trail: &mut Vec<String>, done: &mut BTreeSet<Names>, found: &mut Vec<String>) {
        let label = name.join("::");
        if let Some(start) = trail.iter().position(|earlier| *earlier == label) {
            found.push(format!("{} -> {label}", trail[start..].join(" -> ")));
        } else if done.insert(name.clone()) {
            trail.push(label);
            self.imports(name).iter().for_each(|next| self.visit(next, trail, done, found));
            trail.pop();
        }
    }
}

/// Words, `::` and single signs, without comments, strings and characters.
fn tokens(mut text: &str) -> Vec<&str> {
    let is_in_word = |sign: char| sign.is_alphanumeric() || sign == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let through = |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
        let (length, is_code) = match first {
            '/' if text.starts_with("//") => (through("\n", 2), false),
            '/' if text.starts_with("/*") => (through("*/", 2), false),
            'r' if text.starts_with("r#\"") => (through("\"#", 3), false),
            '"' => (string_length(text), false),
            '\'' if text.starts_with("'\\") => (through("'", 3), false),
            '\'' if text.chars().nth(2) == Some('\'') => (through("'", 1), false),
            ':' if text.starts_with("::") => (2, true),
            _ if is_in_word(first) => (text.find(|sign| !is_in_word(sign)).unwrap_or(text.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_code.then_some(&text[..length]));
        text = &text[length..];
    }
    tokens
}

fn string_length(text: &str) -> usize {
    let mut end = 1;
    while text.as_bytes()[end] != b'"' {
        end += if text.as_bytes()[end] == b'\\' { 2 } else { 1 };
    }
    end + 1
}

fn parse<'t>(mut tokens: &'t [&'t str]) -> Module {
    let mut module = Module::default();
    loop {
        tokens = match tokens {
            [] => return module,
            ["#", "[", "cfg", "(", "test", ")", "]", rest @ ..] => after_item(rest),
            ["pub", "(", "in", rest @ ..] => read_paths(rest, Names::new(), &mut |_, _| {}),
            ["mod", name, ";", rest @ ..] => {
                module.children.push(name.to_string());
                rest
            }
            ["pub", "use", rest @ ..] | ["pub", "(", _, ")", "use", rest @ ..] => {
                read_paths(rest, Names::new(), &mut |name, path| {
                    module.aliases.insert(name, path.clone());
                    module.reexports.push(path);
                })
            }
            ["use", rest @ ..] if rest[0] != "<" => read_paths(rest, Names::new(), &mut |name, path| {
                module.aliases.insert(name, path.clone());
                module.paths.push(path);
            }),
            [_, "::", ..] => read_paths(tokens, Names::new(), &mut |_, path| module.paths.push(path)),
            [_, rest @ ..] => rest,
        }
    }
}

/// Reads a path or a tree of them, and returns what follows. `found` gets each with the name that it would bind.
fn read_paths<'t>(tokens: &'t [&'t str], mut path: Names, found: &mut dyn FnMut(String, Names)) -> &'t [&'t str] {
    match tokens {
        ["{", ..] => {
            let mut rest = tokens;
            while rest[0] != "}" && rest[1] != "}" {
                rest = read_paths(&rest[1..], path.clone(), found);
            }
            &rest[if rest[0] == "}" { 1 } else { 2 }..]
        }
        [name, "::", rest @ ..] => read_paths(rest, [path, vec![name.to_string()]].concat(), found),
        [name, "as", alias, rest @ ..] | [name @ alias, rest @ ..] => {
            path.extend((*name != "self").then(|| name.to_string()));
            found(if *alias == "self" { path[path.len() - 1].clone() } else { alias.to_string() }, path);
            rest
        }
        [] => tokens,
    }
}

fn after_item<'t>(tokens: &'t [&'t str]) -> &'t [&'t str] {
    let mut depth = 0;
    let is_last = |&token: &&str| {
        depth += i32::from(matches!(token, "{" | "[" | "(")) - i32::from(matches!(token, "}" | "]" | ")"));
        depth == 0 && matches!(token, ";" | "}")
    };
    tokens.iter().position(is_last).map_or(&[], |last| &tokens[last + 1..])
}

fn rsglob() -> Crate {
    Crate::new(|name| {
        let path = Path::new("src").join(if name.is_empty() { "lib".into() } else { name.join("/") });
        let read = std::fs::read_to_string;
        read(path.with_extension("rs")).or_else(|_| read(path.join("mod.rs"))).expect("a declared module has a file")
    })
}

#[test]
fn no_module_imports_one_above_it() {
    let found = rsglob().upward_imports();
    assert!(found.is_empty(), "these imports go upward:\n{}", found.join("\n"));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let found = rsglob().circles();
    assert!(found.is_empty(), "these imports form circles:\n{}", found.join("\n"));
}

#[test]
fn faults_are_found_behind_reexports_but_not_in_comments_or_tests() {
    let faulty = Crate::new(|name| {
        let source = match &name.join("::")[..] {
            "" => "mod low; mod high;",
            "low" => "// crate::high::A\n#[cfg(test)] mod tests { use crate::high::A; } fn f() { crate::high::g() }",
            "high" => "mod a; mod b; pub(crate) use a::A; pub use b::{B as C}; fn g() {}",
            "high::a" => "use super::{self as parent, C}; struct A;",
            _ => "struct B(crate::high::A, &'static str); const QUOTE: char = '\"';",
        };
        source.into()
    });
    assert_eq!(faulty.upward_imports(), ["low -> high"]);
    assert_eq!(faulty.circles(), ["high::a -> high::b -> high::a"]);
}

//! The text of `display`, `print`, `printf` and `show`.

use super::evaluate::Evaluator;
use super::format::format;
use super::sets::within_limit;
use crate::language::built_in::Suffix;
use crate::language::program::{Displayed, Output};
use crate::language::syntax::{Class, Entity, Expr, Kind, Location, Result, Slot, Subject};
use crate::language::value::{Atom, Value, subscripted};
use crate::number::rounded;

/// The significant digits of `display`.
const DISPLAY_DIGITS: usize = 10;

impl Evaluator<'_> {
    pub fn output(&mut self, output: &Output, out: &mut String, at: Location) -> Result<()> {
        match output {
            Output::Display(items) => self.display(items, self.scope.dummies.len(), out, at),
            Output::Print(indexing, items) => self.for_each(indexing, &mut |this, _| {
                let words: Result<Vec<_>> =
                    this.spread(items)?.into_iter().map(|value| this.printed(value, at)).collect();
                let separator =
                    Some(this.store.option("print_separator")).filter(|text| !text.is_empty()).unwrap_or(" ");
                this.spend(words.as_ref().map_or(0, Vec::len).saturating_mul(separator.len()), at)?;
                this.emit(out, &(words?.join(separator) + "\n"), at)
            }),
            Output::Printf(indexing, items) => self.for_each(indexing, &mut |this, _| {
                let values = this.spread(items)?;
                let Some((Value::Text(template), values)) = values.split_first() else {
                    return Err(at.error("printf needs a string as its format"));
                };
                this.spend(template.len() / 4, at)?;
                let text = format(template, values).map_err(|cause| at.error(cause))?;
                this.emit(out, &text, at)
            }),
            Output::Expand(targets) => self.expand(targets, out, at),
            Output::Show(entities) => self.show(entities, out, at),
        }
    }

    /// Each byte counts as work, which bounds what a script can write.
    pub fn emit(&mut self, out: &mut String, text: &str, at: Location) -> Result<()> {
        self.spend(text.len(), at).map(|()| *out += text)
    }

    fn printed(&mut self, value: Value, at: Location) -> Result<String> {
        match value {
            Value::Number(number) => Ok(rounded(self.store.rounded("print", number).unwrap_or(number), 0)),
            Value::Text(text) => self.spend(text.len(), at).map(|()| text.to_string()),
            other => self.shown(&other, at),
        }
    }

    fn shown(&mut self, value: &Value, at: Location) -> Result<String> {
        if let Value::Set(set) = value {
            within_limit(set.len(), at)?;
            let bytes = |atom: &Atom| if let Atom::Text(text) = atom { 16 + text.len() } else { 16 };
            set.members().flatten().try_for_each(|atom| self.spend(bytes(&atom), at))?;
        }
        Ok(value.to_string())
    }

    /// `scope` is the number of dummy indices outside the command.
    fn display(&mut self, items: &[Displayed], scope: usize, out: &mut String, at: Location) -> Result<()> {
        items.iter().try_for_each(|item| match item {
            Displayed::Each(indexing, items) => {
                self.for_each(indexing, &mut |this, _| this.display(items, scope, out, at))
            }
            Displayed::Whole(subject, Suffix::Missing(name)) => {
                let subject = subject.name(self.declarations);
                self.emit(out, &format!("{subject}.{name} is not computed by rsglob\n"), at)
            }
            Displayed::Whole(subject, suffix) => (1..)
                .zip(self.slots(*subject, at)?.iter())
                .try_for_each(|(number, slot)| self.display_member(*subject, number, slot, suffix, out, at)),
            Displayed::Value(expr, text) => {
                let (label, value) = (self.label(expr, text, scope)?, self.value(expr)?);
                self.display_line(&label, &value, self.scope.dummies.len() > scope, out, at)
            }
        })
    }

    /// A member is named by its subscripts' values. Any other expression gets the command's indices after its text.
    fn label(&mut self, expr: &Expr, text: &str, scope: usize) -> Result<String> {
        Ok(match &expr.kind {
            Kind::Reference(entity, subscripts) => {
                subscripted(&self.declarations[*entity].name, &self.tuple(subscripts)?)
            }
            Kind::Suffixed(subject, subscripts, suffix) if *suffix != Suffix::Name => {
                self.slot(*subject, subscripts, expr.at).and_then(|slot| self.name(&slot))?
                    + &self.ending(*subject, suffix)
            }
            _ if self.scope.dummies.len() == scope => text.into(),
            _ => subscripted(&format!("{} ", text.trim()), &self.scope.dummies[scope..]),
        })
    }

    fn ending(&self, subject: Subject, suffix: &Suffix) -> String {
        suffix.spelling(subject.family(self.declarations)).map(|name| format!(".{name}")).unwrap_or_default()
    }

    fn display_member(
        &mut self,
        subject: Subject,
        number: usize,
        slot: &Slot,
        suffix: &Suffix,
        out: &mut String,
        at: Location,
    ) -> Result<()> {
        let (declaration, store) = (&self.declarations[slot.0], self.store);
        let has_formula = declaration.definition.is_some() || declaration.default.is_some();
        let is_unset = !has_formula && !store.values.contains_key(slot) && !store.defaults.contains_key(&slot.0);
        if is_unset && !slot.1.is_empty() && matches!(declaration.class, Class::Set(_) | Class::Parameter) {
            return Ok(());
        }
        let label = match suffix {
            Suffix::Name => format!("{}name[{number}]", subject.name(self.declarations)),
            _ => self.name(slot)? + &self.ending(subject, suffix),
        };
        let value = self.suffix(slot, suffix, at)?;
        self.display_line(&label, &value, !slot.1.is_empty(), out, at)
    }

    fn display_line(&mut self, label: &str, value: &Value, is_row: bool, out: &mut String, at: Location) -> Result<()> {
        let text = match *value {
            Value::Number(number) => {
                let is_noise = self.store.numeric_option("display_eps").is_some_and(|least| number.abs() < least);
                let number = if is_noise { 0.0 } else { number };
                if number == 0.0 && is_row && self.store.is_on("omit_zero_rows") {
                    return Ok(());
                }
                self.store
                    .rounded("display", number)
                    .map_or_else(|| rounded(number, DISPLAY_DIGITS), |number| rounded(number, 0))
            }
            _ => self.shown(value, at)?,
        };
        self.emit(out, &format!("{label} = {text}\n"), at)
    }

    /// The declarations as they were written, or the names of all.
    fn show(&mut self, entities: &[Entity], out: &mut String, at: Location) -> Result<()> {
        let (declarations, store) = (self.declarations, self.store);
        if !entities.is_empty() {
            return entities
                .iter()
                .try_for_each(|&entity| self.emit(out, &format!("{}\n", declarations[entity].text), at));
        }
        let kind = |class| match class {
            Class::Set(_) => "sets",
            Class::Parameter => "parameters",
            Class::Variable => "variables",
            Class::Constraint => "constraints",
            Class::Objective(_) => "objectives",
            Class::Problem => "problems",
        };
        let mut names = indexmap::IndexMap::<_, Vec<_>>::new();
        for declaration in store.declared.iter().map(|&entity| &declarations[entity]) {
            names.entry(kind(declaration.class)).or_default().push(declaration.name.as_str());
        }
        names.into_iter().try_for_each(|(kind, names)| self.emit(out, &format!("{kind}: {}\n", names.join(" ")), at))
    }
}

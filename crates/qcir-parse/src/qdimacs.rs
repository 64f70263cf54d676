//! Reads QDIMACS, DQDIMACS and plain DIMACS.

use nom::bytes::complete::{tag, tag_no_case, take_till};
use nom::character::complete::{alpha1, i32 as integer, space1, u64 as count};
use nom::combinator::verify;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::Builder;
use crate::error::{ReadError, is_line_end, line_of, lines_of, quoted};
use crate::formula::{Formula, Quantifier};
use crate::input::{Format, Input};
use crate::limits;
use crate::names::NumberMap;
use crate::read::ReadOptions;

/// Whether the first line after the comments is a header of the DIMACS family, or numbers that
/// lack one.
pub(crate) fn recognizes(text: &[u8]) -> bool {
    let is_numbers = |line: &[u8]| {
        line.ends_with(b" 0") && line.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b' '))
    };
    let line = skip(text).split(is_line_end).next().unwrap_or_default().trim_ascii_end();
    problem(line).is_ok()
        || is_numbers(
            [b"e", b"a", b"d"].iter().find_map(|it| line.strip_prefix(*it)).unwrap_or(line),
        )
}

/// The kind of problem that a header names, such as `cnf` or `wcnf`.
fn problem(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    preceded((tag_no_case("p"), space1), alpha1).parse(input)
}

fn header(input: &[u8]) -> IResult<&[u8], (u64, u64), ()> {
    let keyword = verify(problem, |kind: &[u8]| kind.eq_ignore_ascii_case(b"cnf"));
    preceded(keyword, (preceded(space1, count), preceded(space1, count))).parse(input)
}

fn comment(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    preceded(tag("c").or(tag("C")), take_till(|byte| is_line_end(&byte))).parse(input)
}

/// Skips blanks and comments.
#[inline]
fn skip(mut input: &[u8]) -> &[u8] {
    loop {
        input = input.trim_ascii_start();
        match comment(input) {
            Ok((rest, _)) => input = rest,
            Err(_) => return input,
        }
    }
}

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    let mut reader = Reader {
        text,
        rest: skip(text),
        declared_at: NumberMap::for_file_size(text.len()),
        prefix: Vec::new(),
        free: Vec::new(),
        dependent: Vec::new(),
        literals: Vec::new(),
        nodes: 0,
        most_nodes: limits::nodes(),
    };
    let (rest, (variables, clauses)) = header(reader.rest)
        .map_err(|_| reader.error("expected the DIMACS header `p cnf VARIABLES CLAUSES`"))?;
    reader.rest = skip(rest);
    reader.blocks()?;
    let mut starts = Vec::new();
    let found =
        reader.clauses(|start| starts.extend(options.names_constraints.then_some(start)))?;
    reader.ending()?;
    if found < clauses && !options.lenient {
        let cause = format!(
            "the header announces {clauses} clauses but there are {found}; is the file cut off? \
             If not, `--lenient` accepts it"
        );
        return Err(reader.error(&cause));
    }
    // In plain DIMACS all variables are free, and nobody needs to be told.
    let undeclared = if reader.prefix.is_empty() { 0 } else { reader.free.len() };
    let mut input = Input::new(reader.finish()?, Format::Qdimacs { variables, clauses });
    input.warn_of_undeclared(undeclared);
    input.formula = input.formula.linearised();
    if options.names_constraints {
        input.name_constraints(Some(lines_of(text, starts)));
    }
    if found != clauses {
        input
            .warnings
            .push(format!("the header announces {clauses} clauses; all {found} are used"));
    }
    Ok(input)
}

struct Reader<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    /// The offset of each variable's block; 0 for free ones.
    declared_at: NumberMap,
    prefix: Vec<(Quantifier, u32)>,
    free: Vec<u32>,
    /// The offset and the numbers of each `d` line. Its variable goes inside all blocks.
    dependent: Vec<(usize, Vec<u32>)>,
    /// The clauses, each ended by 0.
    literals: Vec<i32>,
    /// The variables and clauses so far.
    nodes: usize,
    most_nodes: usize,
}

impl Reader<'_> {
    fn blocks(&mut self) -> Result<(), ReadError> {
        loop {
            let quantifier = match self.rest {
                [b'e' | b'E' | b'd' | b'D', ..] => Quantifier::Exists,
                [b'a' | b'A', ..] => Quantifier::Forall,
                _ => return Ok(()),
            };
            let block = self.offset() as u32;
            let mut line = self.rest[0].eq_ignore_ascii_case(&b'd').then(Vec::new);
            self.rest = skip(&self.rest[1..]);
            loop {
                let offset = self.offset();
                let var = match self.number()? {
                    0 => break,
                    ..0 => {
                        return Err(ReadError::at(
                            self.text,
                            offset,
                            "a block cannot hold a negative literal",
                        ));
                    }
                    var => var.unsigned_abs(),
                };
                line.iter_mut().for_each(|line| line.push(var));
                if line.as_ref().is_some_and(|line| line.len() > 1) {
                    continue;
                }
                match std::mem::replace(self.declared_at.slot(var), block) {
                    NumberMap::VACANT => {
                        self.count_node()?;
                        self.prefix.extend(line.is_none().then_some((quantifier, var)));
                    }
                    earlier if earlier == block => {}
                    earlier => {
                        let (first, second) =
                            (line_of(self.text, earlier as usize), line_of(self.text, offset));
                        let cause =
                            format!("`{var}` is in two blocks (line {first} and line {second})");
                        return Err(ReadError::at(self.text, offset, cause));
                    }
                }
            }
            self.dependent
                .extend(line.filter(|line| !line.is_empty()).map(|line| (block as usize, line)));
        }
    }

    /// Reads the matrix, which the SATLIB collection ends with `%`, and counts its clauses.
    fn clauses(&mut self, mut note_start: impl FnMut(usize)) -> Result<u64, ReadError> {
        let mut clauses = 0;
        while !matches!(self.rest, [] | [b'%', ..]) {
            note_start(self.offset());
            loop {
                let literal = self.number()?;
                self.literals.push(literal);
                if literal == 0 {
                    break;
                }
                let slot = self.declared_at.slot(literal.unsigned_abs());
                if *slot == NumberMap::VACANT {
                    *slot = 0;
                    self.count_node()?;
                    self.free.push(literal.unsigned_abs());
                }
            }
            clauses += 1;
            self.count_node()?;
        }
        Ok(clauses)
    }

    fn count_node(&mut self) -> Result<(), ReadError> {
        self.nodes += 1;
        let exceeded = || ReadError::limit("variables and clauses", self.most_nodes);
        (self.nodes <= self.most_nodes).then_some(()).ok_or_else(exceeded)
    }

    /// Only a lone `0` and comments may follow a `%`. Some programs take that sign for the end of the
    /// file and others for a comment, so clauses after it have no single meaning.
    fn ending(&self) -> Result<(), ReadError> {
        let mut zeros = 0;
        for line in self.rest.split(is_line_end).map(<[u8]>::trim_ascii) {
            let text = line.strip_prefix(b"%").unwrap_or(line).trim_ascii_start();
            let is_remark =
                line.starts_with(b"%") && !matches!(text, [b'-' | b'0'..=b'9', .., b'0']);
            zeros += usize::from(text == b"0");
            if zeros > 1 || !(is_remark || text == b"0" || skip(text).is_empty()) {
                return Err(self.error("this `%` ends the formula, but clauses follow it"));
            }
        }
        Ok(())
    }

    #[inline]
    fn number(&mut self) -> Result<i32, ReadError> {
        match integer::<_, ()>(self.rest) {
            Ok((rest, number)) if rest.first().is_none_or(u8::is_ascii_whitespace) => {
                self.rest = skip(rest);
                Ok(number)
            }
            _ => Err(self.error(&match self.rest.split(u8::is_ascii_whitespace).next() {
                None | Some([]) => "the closing `0` is missing; is the file cut off?".to_owned(),
                Some(b"a" | b"e" | b"d") => {
                    "a block must come before the clauses and after the `0` of the last block"
                        .to_owned()
                }
                Some(word) => format!("expected a 32-bit integer, found {}", quoted(word)),
            })),
        }
    }

    fn finish(mut self) -> Result<Formula, ReadError> {
        self.free.sort_unstable();
        let free = self.free.iter().map(|&number| (Quantifier::Exists, number));
        let mut builder = Builder::new();
        let mut index = self.declared_at;
        let dependent = self.dependent.iter().map(|(_, line)| (Quantifier::Exists, line[0]));
        for (quantifier, number) in free.chain(self.prefix).chain(dependent) {
            *index.slot(number) = builder.var(quantifier, number.to_string()).0;
        }
        let mut lit =
            |&literal: &i32| crate::Var(*index.slot(literal.unsigned_abs())).lit(literal > 0);
        let clauses = self.literals.split_inclusive(|&literal| literal == 0);
        let clauses: Vec<_> = clauses
            .map(|clause| builder.or(clause[..clause.len() - 1].iter().map(&mut lit)))
            .collect();
        let matrix = builder.and(clauses);
        let mut formula = builder.finish(matrix);
        for (offset, line) in self.dependent {
            let refusal = |cause: String| ReadError::at(self.text, offset, cause);
            let unknown = |number| {
                refusal(format!("`{}` depends on `{number}`, which is not declared", line[0]))
            };
            let vars = line
                .iter()
                .map(|&number| index.get(number).map(crate::Var).ok_or_else(|| unknown(number)));
            let vars = vars.collect::<Result<Vec<_>, _>>()?;
            formula.restrict(vars[0], &vars[1..]).map_err(|error| refusal(error.to_string()))?;
        }
        Ok(formula)
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn error(&self, cause: &str) -> ReadError {
        ReadError::at(self.text, self.offset().min(self.text.trim_ascii_end().len()), cause)
    }
}

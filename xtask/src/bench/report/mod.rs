//! The report: one HTML page that needs no other file and runs no script.

mod plots;

use anyhow::Result;

pub use self::plots::cactus;
use super::results::Results;
use super::tables::{self, Table};

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;color:#1b1f24;background:#fff;\
    max-width:72em;margin:2em auto;padding:0 1em}div{overflow-x:auto}\
    table{border-collapse:collapse;margin-bottom:2em;font-variant-numeric:tabular-nums}\
    th,td{padding:.2em .8em;border-bottom:1px solid #dde1e6;text-align:right}\
    th{border-bottom-color:#1b1f24}.label{text-align:left}svg{max-width:100%;height:auto}\
    .fault{color:#b71c1c}";

pub fn page(results: &Results) -> Result<String> {
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>QBF benchmark</title>\n\
         <style>{STYLE}</style>\n<h1>QBF benchmark</h1>\n"
    );
    let faults = results.faults(false);
    if faults.is_empty() {
        page += &format!(
            "<p>{} files; no wrong verdict and no invalid certificate.</p>\n",
            results.files.len()
        );
    }
    page.extend(faults.iter().map(|fault| format!("<p class=\"fault\">{}</p>\n", escaped(fault))));
    page += &format!("<h2>Files solved over time</h2>\n{}<h2>Tables</h2>\n", cactus(results)?);
    page.extend(tables::all(results).iter().map(html));
    if let [_, peers @ ..] = &results.solvers()[..]
        && !peers.is_empty()
    {
        page += "<h2>Time against each peer</h2>\n<p>One point for each file; below the diagonal we \
                 are faster. Unsolved files lie on the far edges.</p>\n";
        for peer in peers {
            page += &plots::scatter(results, peer)?;
        }
    }
    page += &format!("<h2>Certificate sizes</h2>\n{}", plots::sizes(results)?);
    Ok(page + &format!("<h2>Files</h2>\n{}</html>\n", html(&files(results))))
}

fn files(results: &Results) -> Table {
    let solvers = results.solvers();
    let header = [&["Family", "File", "Answer"], &solvers[..], &["Gates", "Checked in"]].concat();
    let mut table = Table::new("Every run.", 3, &header);
    let cell = |text: Option<String>| text.unwrap_or_else(|| "-".into());
    for runs in &results.files {
        let ours = &runs.ours;
        let answer = runs.rows().find_map(|row| row.verdict()).map(|verdict| verdict.to_string());
        let mut line = vec![ours.family.clone(), ours.file.clone(), cell(answer)];
        line.extend(solvers.iter().map(|solver| cell(runs.by(solver).map(|row| row.summary()))));
        line.push(cell(ours.gates.map(|gates| gates.to_string())));
        line.push(cell(
            ours.check_seconds.filter(|_| ours.is_verified()).map(|time| format!("{time:.3} s")),
        ));
        table.lines.push(line);
    }
    table
}

fn html(table: &Table) -> String {
    let mut text = format!("<p>{}</p>\n<div><table>\n", escaped(&table.title));
    for (index, line) in table.lines.iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        text += "<tr>";
        for (column, cell) in line.iter().enumerate() {
            let class = if column < table.labels { " class=\"label\"" } else { "" };
            text += &format!("<{tag}{class}>{}</{tag}>", escaped(cell));
        }
        text += "</tr>\n";
    }
    text + "</table></div>\n"
}

fn escaped(text: &str) -> String {
    let text = text.replace(char::is_control, " ").replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_whether_or_not_anything_is_solved() {
        for (outcome, gates) in [("SAT", "0"), ("timeout", "")] {
            let row = |solver, role| {
                format!("1,<b>,<b>,{solver},{role},SAT,{outcome},0,10,1,,{gates},,{gates},,,\n")
            };
            let header = "format,family,file,solver,role,expected,outcome,seconds,timeout,peak_mib,\
                certificate,gates,check_seconds,reference_gates,note,certificate_bytes,check_peak_mib";
            let text = format!("{header}\n{}{}", row("ours", "ours"), row("<b>&\u{1}", "peer"));
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, text).unwrap();
            let results = Results::new(crate::bench::row::load(file.path()).unwrap()).unwrap();
            let page = page(&results).unwrap();
            assert!(!page.contains("<b>") && !page.contains('\u{1}'), "{page}");
            assert!(page.contains("&lt;b&gt;&amp;  (s)") && page.matches("<svg").count() >= 3);
        }
    }
}

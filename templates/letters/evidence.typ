// A case's evidence pack, with the letters that were sent at its end.
#import "parts.typ": house-style, lines, page-of
#let data = json(bytes(sys.inputs.data))
#let cell(value) = lines(value.split("\n"))

#set document(title: data.title, author: data.author)
#show: house-style
#set page(margin: 20mm, footer: context text(size: 9pt)[#data.title #h(1fr) Page #counter(page).display()])
#set table(stroke: (x, y) => (bottom: 0.4pt + luma(190)), inset: (x: 1.5mm, y: 1.4mm))

#heading(level: 1, data.title)
#data.made Any letters that were sent follow the history.

#for section in data.sections {
  heading(level: 2, section.title)
  if "text" in section { par(section.text) }
  if "svg" in section { image(bytes(section.svg), format: "svg", width: 100%, alt: section.text) }
  set text(size: if "small" in section { 8pt } else { 10pt })
  if "facts" in section {
    table(columns: (50mm, 1fr), ..section.facts.map(((name, value)) => (strong(name), cell(value))).flatten())
  }
  if "rows" in section {
    let widths = if section.headings.len() == 3 { (34mm, 28mm, 1fr) } else { (1fr,) + (auto,) * (section.headings.len() - 1) }
    table(columns: widths, table.header(..section.headings.map(strong)), ..section.rows.flatten().map(cell))
  }
}

#for letter in data.letters { page-of(letter) }

// What every PDF shares.
#let ink = rgb("#14345a")

#let house-style(body) = {
  set page(paper: "a4")
  set text(font: "Libertinus Serif", size: 11pt, lang: "en", region: "gb", hyphenate: false, ligatures: false)
  set par(spacing: 0.9em, leading: 0.53em)
  set smartquote(enabled: false)
  show heading: set text(fill: ink)
  show heading.where(level: 1): set text(size: 14pt)
  show heading.where(level: 2): set text(size: 12.5pt)
  show heading: set block(above: 1.2em, below: 0.7em)
  body
}

#let lines(items) = items.join(linebreak())

// Text that is too long for its box is made smaller, so that none falls outside the window.
#let fitted(width, height, body) = context {
  let size = 11pt
  while size > 5pt and measure(block(width: width, text(size: size, body))).height > height { size -= 0.5pt }
  block(width: width, height: height, text(size: size, body))
}

// A bar for each row, with its figure below it, and a line across them all.
#let chart(item) = {
  let (height, level) = (20mm, float(item.line))
  let figures = item.rows.map(((_, figure)) => if figure == "" { 0 } else { float(figure) })
  let scale = height / calc.max(level, ..figures)
  let columns = (calc.min(1 / figures.len(), 1 / 8) * 100%,) * figures.len()
  let bars = figures.map(figure => rect(width: 62%, height: figure * scale, fill: rgb("#8fb2db")))
  let label(name, figure) = [#if figure == "" [None] else { strong(figure) } \ #name]
  let said = item.rows.map(((name, figure)) => name + ": " + if figure == "" { "no readings" } else { figure })
  block(breakable: false, width: 100%, {
    block(below: 2mm, text(size: 0.91em)[#strong(item.text) (the dashed line)])
    figure(alt: said.join(", "), {
      set text(size: 0.73em)
      block(width: 100%, height: height, below: 1.2mm, stroke: (bottom: 0.5pt), {
        grid(columns: columns, rows: height, align: center + bottom, ..bars)
        place(bottom, dy: -level * scale, line(length: 100%, stroke: (thickness: 1pt, dash: "dashed")))
      })
      block(width: 100%, grid(columns: columns, align: center, ..item.rows.map(row => label(..row))))
    })
  })
}

#let sums(cells) = block(breakable: false, table(
  columns: (1fr,) + (6.2em,) * (cells.first().len() - 1),
  align: (x, _) => if x == 0 { left } else { right },
  stroke: (_, y) => (bottom: if y in (0, cells.len() - 2) { 0.6pt } else { 0.3pt + luma(190) }),
  inset: (x: 1.5mm, y: 1.2mm),
  table.header(..cells.first().map(strong)),
  ..cells.slice(1, -1).flatten(),
  ..cells.last().map(strong),
))

// An item that begins with a few words and a colon has them in bold.
#let led(words) = {
  let lead = words.match(regex("^[A-Za-z ]{1,20}: "))
  if lead == none { words } else { strong(lead.text) + words.slice(lead.end) }
}

// A line for each site, with its note across the whole width below it. The headings repeat on each page.
#let schedule(item) = {
  let (headings, ..rows) = item.cells
  let is-figure(x) = headings.at(x).contains(regex("kVA|cost"))
  let site(row, note) = {
    let (address, ..numbers) = row.first().split("\n")
    let lead = table.cell(breakable: false, lines((strong(address), ..numbers)))
    let below = table.cell(colspan: row.len(), breakable: false, inset: (top: 0mm), text(size: 0.92em, note))
    (lead, ..row.slice(1), ..if note != "" { (below,) }, table.hline(stroke: 0.3pt + luma(150)))
  }
  heading(level: 2, item.text)
  set text(size: 0.86em)
  table(
    columns: (2.7fr,) + range(1, headings.len()).map(x => if is-figure(x) { 0.9fr } else { 1.3fr }),
    align: (x, _) => if is-figure(x) { right } else { left },
    stroke: none,
    inset: (x: 1.5mm, y: 1.4mm),
    table.header(..headings.map(strong), table.hline(stroke: 0.6pt)),
    ..rows.zip(item.notes).map(pair => site(..pair)).flatten(),
    ..item.at("total", default: ()).map(strong),
  )
}

// The same in large print, where a table would not fit.
#let listed(item) = {
  let (headings, ..rows) = item.cells
  heading(level: 2, item.text)
  for (row, note) in (..rows, ..if "total" in item { (item.total,) }).zip(item.notes + ("",)) {
    let facts = headings.zip(row).slice(1).filter(pair => pair.last() != "").map(pair => pair.join(": "))
    block(breakable: false, above: 1.4em, lines((strong(row.first()), ..facts, note)))
  }
}

#let part(item) = if item.kind == "heading" {
  heading(level: 2, item.text)
} else if item.kind == "list" {
  list(spacing: 0.7em, ..item.items.map(led))
} else if item.kind == "facts" {
  block(fill: luma(243), inset: (x: 3mm, y: 2mm), width: 100%, breakable: false, grid(
    columns: (14.5em, 1fr),
    column-gutter: 4mm,
    inset: (y: 1.1mm),
    ..item.rows.map(((label, value)) => (strong(label), value)).flatten(),
  ))
} else if item.kind == "chart" {
  chart(item)
} else if item.kind == "table" {
  sums(item.cells)
} else if item.kind == "ticks" {
  grid(columns: (8mm, 1fr), row-gutter: 4mm, align: horizon, ..item.items.map(words => (square(size: 5mm), words)).flatten())
} else if item.kind == "blanks" {
  let ruled(label) = (label, line(length: 100%, stroke: 0.5pt))
  grid(columns: (70mm, 1fr), inset: (top: 7mm), align: bottom, ..item.items.map(ruled).flatten())
} else if item.kind == "code" {
  block(breakable: false, grid(
    columns: (22mm, 1fr),
    column-gutter: 5mm,
    align: horizon,
    image(bytes(item.svg), format: "svg", width: 22mm, alt: "QR code that opens the reply page"),
    lines(item.text.split("\n")),
  ))
} else {
  par(lines(item.text.split("\n")))
}

// The sign-off is the short paragraphs at the end. It stays whole, on the same page as the two blocks before it.
#let body-of(blocks) = {
  let is-short(item) = item.kind == "paragraph" and item.text.len() < 120
  let count = blocks.rev().position(item => not is-short(item))
  count = calc.min(if count == none { blocks.len() } else { count }, 5)
  let (rest, sign-off) = (blocks.slice(0, blocks.len() - count), blocks.slice(blocks.len() - count))
  for (n, item) in rest.enumerate() {
    if n >= rest.len() - 2 and count > 0 { block(sticky: true, width: 100%, part(item)) } else { part(item) }
  }
  if count > 0 { block(breakable: false, sign-off.map(part).join()) }
}

// The address sits in the window of a DL or C5 envelope: 90 by 35 mm, 20 mm from the left of the
// sheet and 50 mm from its top.
#let page-of(letter) = {
  set page(margin: (x: 22mm, top: 16mm, bottom: 20mm), footer: context text(size: 9pt)[
    #letter.sender #h(1fr) Page #counter(page).display()
  ])
  counter(page).update(1)
  block(height: 35mm, below: 0pt, grid(
    columns: (1fr, 72mm),
    column-gutter: 6mm,
    {
      if letter.logo != "" { image(bytes(letter.logo), format: "svg", height: 14mm, alt: letter.sender + " logo") }
      fitted(88mm, 14mm, text(size: 1.4em, weight: "bold", fill: ink, letter.sender))
    },
    align(right, fitted(72mm, 30mm, text(size: 0.9em, lines(letter.sender_lines)))),
  ))
  block(above: 0pt, below: 8mm, grid(
    columns: (1fr, 72mm),
    column-gutter: 6mm,
    fitted(84mm, 32mm, lines(letter.recipient_lines)),
    align(right + bottom)[#letter.date \ #text(size: 10pt)[Our reference: #letter.reference]],
  ))
  // The address keeps its size, so that it fits the window.
  let is-large = letter.at("large_print", default: false)
  set text(size: 16pt) if is-large
  show heading.where(level: 1): set text(size: 20pt) if is-large
  show heading.where(level: 2): set text(size: 18pt) if is-large
  heading(level: 1, letter.title)
  body-of(letter.blocks)
  if "schedule" in letter {
    page(flipped: not is-large, if is-large { listed(letter.schedule) } else { schedule(letter.schedule) })
  }
  if "slip" in letter {
    pagebreak(to: "odd")
    letter.slip.map(part).join()
  }
}

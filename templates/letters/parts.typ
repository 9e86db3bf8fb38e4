// What every PDF shares.
#let ink = rgb("#14345a")

#let house-style(body) = {
  set page(paper: "a4")
  set text(font: "Libertinus Serif", size: 11.5pt, lang: "en", region: "gb", hyphenate: false, ligatures: false)
  set par(spacing: 0.95em, leading: 0.58em)
  set smartquote(enabled: false)
  show heading: set text(fill: ink)
  show heading.where(level: 1): set text(size: 15pt)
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

#let part(item) = if item.kind == "heading" {
  heading(level: 2, item.text)
} else if item.kind == "list" {
  list(spacing: 0.7em, ..item.items)
} else if item.kind == "facts" {
  block(fill: luma(243), inset: (x: 3mm, y: 2mm), width: 100%, breakable: false, grid(
    columns: (60mm, 1fr),
    inset: (y: 1.1mm),
    ..item.rows.map(((label, value)) => (strong(label), value)).flatten(),
  ))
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

// The address sits in the window of a DL or C5 envelope: 90 by 35 mm, 20 mm from the left of the
// sheet and 50 mm from its top.
#let page-of(letter) = {
  set page(margin: (x: 22mm, top: 16mm, bottom: 22mm), footer: context text(size: 9pt)[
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
  heading(level: 1, letter.title)
  letter.blocks.map(part).join()
}

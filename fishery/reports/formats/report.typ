// Sets the report that pdf.py passes as JSON.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, accent, wash) = ("ink", "muted", "accent", "wash").map(name => rgb(report.colours.at(name)))
#let rule = rgb(report.colours.line)
#let sans = text.with(font: "DejaVu Sans")
#let small = text.with(size: 9pt, fill: muted)

#set document(title: report.title, author: report.author)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, fill: ink, lang: report.language, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.8em)
#set list(spacing: 0.65em)
#show regex("[^\\s]{26}"): it => it + sym.zws
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 15mm, bottom: 19mm),
  footer: context small(grid(
    columns: (1fr, auto),
    column-gutter: 2em,
    if report.title.len() < 100 { report.title },
    counter(page).display("1 / 1", both: true),
  )),
)
#show heading.where(level: 1): it => block(above: 1.2em, below: 0.6em, sticky: true, sans(size: 11pt, fill: accent, it.body))
#show heading.where(level: 2): it => block(above: 1.3em, below: 0.7em, sticky: true, sans(size: 9pt, it.body))

#let badge(region) = {
  let (colour, tint) = report.regions.at(region.code).map(rgb)
  box(fill: tint, stroke: (left: 4pt + colour), inset: (left: 5pt, right: 3pt), outset: (y: 2.5pt), region.text)
}

#let alert(item) = block(
  width: 100%,
  inset: (x: 11pt, y: 8pt),
  fill: rgb(report.colours.danger_wash),
  stroke: 1.2pt + rgb(report.colours.danger),
  {
    strong(text(size: 11pt, fill: rgb(report.colours.danger), item.text))
    if item.items.len() > 0 { block(above: 0.65em, text(size: 9.5pt, list(spacing: 0.55em, ..item.items))) }
  },
)

#let verdict(item) = block(
  width: 100%,
  inset: (x: 9pt, y: 8pt),
  fill: wash,
  stroke: (left: 4pt + rgb(report.regions.at(item.badge.code).first())),
  {
    block(sticky: true, below: 0.8em, {
      sans(size: 12pt, weight: "bold", item.badge.text)
      h(1em)
      text(size: 11.5pt, weight: "semibold", item.remark)
    })
    grid(
      columns: (auto, 1fr),
      gutter: 0.75em,
      ..item.statements.map(((lead, words, detail)) => (strong(text(fill: accent, lead)), {
        words
        if detail != "" { block(above: 0.5em, par(leading: 0.42em, text(size: 9pt, fill: muted, detail))) }
      })).flatten(),
    )
  },
)

#let signatures(item) = block(above: 1.1em, breakable: false, grid(
  columns: item.fields.enumerate().map(((index, _)) => if index < 2 { 1fr } else { auto }),
  column-gutter: 14pt,
  row-gutter: 0.75em,
  ..item.fields.map(((label, _)) => small(label)),
  ..item.fields.map(((_, value)) => if value == "" {
    align(bottom, line(length: 100%, stroke: 0.5pt + muted))
  } else { text(size: 9.5pt, value) }),
))

#let tabulate(item) = block(above: 1.1em, below: 1.1em, breakable: item.rows.len() > 14, {
  block(sticky: true, below: 0.4em, strong(item.title))
  set text(size: item.size * 1pt)
  set par(leading: 0.42em)
  table(
    columns: item.widths.map(share => share * 1fr),
    align: (x, y) => (if item.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, y) => (
      left: if x > 0 and item.numeric.at(x - 1) and not item.numeric.at(x) { 11pt } else { 4pt },
      right: 4pt,
      y: 3.3pt,
    ),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + muted } else { 0.4pt + rule }),
    fill: (x, y) => if y - 1 in item.strong { wash },
    table.header(..item.header.map(title => text(fill: muted, weight: "semibold", title))),
    ..item.rows.enumerate().map(((index, row)) => row.map(cell => {
      let body = if type(cell) == str { cell } else { badge(cell) }
      table.cell(breakable: false, if index in item.strong { strong(body) } else { body })
    })).flatten(),
  )
  if item.note != "" { block(above: 0.6em, small(item.note)) }
})

#let gallery(item, width) = for pair in item.figures.chunks(2) {
  block(breakable: false, above: 1em, below: 1em, grid(
    columns: (1fr, 1fr),
    column-gutter: 14pt,
    ..pair.map(picture => {
      set par(leading: 0.42em)
      image(bytes(picture.svg), width: width, alt: picture.alt)
      block(above: 0.4em, small[#strong(text(fill: ink, picture.title + ".")) #picture.caption])
    }),
  ))
}

#let formula((tag, letters, inner)) = {
  let parts = inner.map(formula)
  if tag == "mrow" { parts.join() }
  else if tag == "fence" { $(#parts.first())$ }
  else if tag == "bars" { math.abs(parts.first()) }
  else if tag == "mfrac" { math.frac(..parts) }
  else if tag == "msqrt" { math.sqrt(..parts) }
  else if tag == "msup" { math.attach(parts.first(), tr: parts.last()) }
  else if tag == "msub" { math.attach(parts.first(), br: parts.last()) }
  else if tag == "mn" or letters.clusters().len() > 1 { math.upright(letters) }
  else { $#symbol(letters)$ }
}

#let equations(item) = for line in item.lines {
  // Set inline, so that a long one breaks at its operators.
  block(above: 1.1em, below: 1.1em, inset: (left: 1em), {
    set text(top-edge: "bounds", bottom-edge: "bounds")
    math.equation(math.display(formula(line)))
  })
}

#grid(
  columns: (auto, 1fr, auto),
  align: horizon,
  if report.logo.len() > 0 { pad(right: 8pt, image(bytes(report.logo), height: 10mm, alt: report.institution)) },
  sans(size: 9pt, weight: "bold", fill: accent, report.institution),
  small(report.byline),
)
#block(above: 0.7em, below: 0.9em, line(length: 100%, stroke: 0.8pt + accent))
#block(below: 0.7em, sans(size: if report.title.len() > 90 { 11pt } else { 15pt }, weight: "bold", report.title))
#text(fill: muted, report.subtitle)
#if report.caveat != "" { block(above: 0.7em, text(size: 11.5pt, weight: "bold", report.caveat)) }

#for section in report.sections {
  if section.new_page { pagebreak(weak: true) }
  heading(section.title)
  // The outlook is drawn a little smaller, to fit on page one of a brief.
  let width = if section.key == "outlook" { 86% } else { 100% }
  for item in section.blocks {
    if item.kind == "heading" { heading(level: 2, item.text) }
    else if item.kind == "paragraph" { par(item.text) }
    else if item.kind == "bullets" { list(..item.items) }
    else if item.kind == "alert" { alert(item) }
    else if item.kind == "verdict" { verdict(item) }
    else if item.kind == "signatures" { signatures(item) }
    else if item.kind == "table" { tabulate(item) }
    else if item.kind == "gallery" { gallery(item, width) }
    else if item.kind == "equations" { equations(item) }
  }
}

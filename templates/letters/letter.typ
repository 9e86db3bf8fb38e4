// One or more letters. Each begins on a fresh sheet when printed on both sides.
#import "parts.typ": house-style, page-of
#let data = json(bytes(sys.inputs.data))

#set document(title: data.title, author: data.letters.first().sender)
#show: house-style

#for (index, letter) in data.letters.enumerate() {
  if index > 0 { pagebreak(to: "odd") }
  page-of(letter)
}

"""Setting text in fonts, with the box of every glyph. Internal."""

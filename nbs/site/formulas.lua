-- Pandoc's MathML carries a copy of the TeX, which the search would show. This leaves it out.
function Math(formula)
  local document = pandoc.Pandoc({ pandoc.Plain({ formula }) })
  local mathml = pandoc.write(document, "html", { html_math_method = "mathml" })
  mathml = mathml:gsub("<annotation.-</annotation>", "")
  -- A browser would stretch a norm to the height of a sum beside it.
  mathml = mathml:gsub("<mo[^>]*>∥</mo>", '<mo stretchy="false" lspace="0" rspace="0">‖</mo>')
  return pandoc.RawInline("html", mathml)
end

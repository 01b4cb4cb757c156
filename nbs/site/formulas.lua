-- Formulas as MathML, with what a browser needs to set them well.
local FUNCTIONS = { "exp", "log", "sin", "cos", "tanh", "max", "min" }

function Math(formula)
  local document = pandoc.Pandoc({ pandoc.Plain({ formula }) })
  local mathml = pandoc.write(document, "html", { html_math_method = "mathml" })
  -- Pandoc adds a copy of the TeX, which the search would show.
  mathml = mathml:gsub("<annotation.-</annotation>", "")
  -- A browser would stretch a norm to the height of a sum beside it, and a hat into an arc.
  for _, bar in ipairs({ "∥", "‖" }) do
    mathml = mathml:gsub("<mo[^>]*>" .. bar .. "</mo>", '<mo stretchy="false" lspace="0" rspace="0">‖</mo>')
  end
  mathml = mathml:gsub('<mover>(<mi>[^<]*</mi>)<mo accent="true">\u{302}</mo>', '<mover accent="true">%1<mo stretchy="false">\u{2C6}</mo>')
  for _, name in ipairs(FUNCTIONS) do
    mathml = mathml:gsub("<mi[^>]*>" .. name .. "</mi>", '<mi class="function">' .. name .. "</mi>")
  end
  return pandoc.RawInline("html", mathml)
end

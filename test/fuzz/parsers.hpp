#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "core/deck/formula_syntax.hpp"
#include "core/deck/quantity.hpp"
#include "core/input/text/readers.hpp"
#include "core/io/text_file.hpp"
#include "core/parse/document.hpp"
#include "core/support/errors.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {

/// Gives the input, after its first byte, to the parser that this byte picks. Anything but a
/// sound result or an InputError is a fault.
inline void feed_parsers(std::string_view input) {
  if (input.empty()) return;
  const auto expect = [](bool sound) {
    if (!sound) throw std::logic_error("a parser gave an unsound result");
  };
  try {
    const std::string text = decode_text(input.substr(1));
    switch (static_cast<unsigned char>(input[0]) % 7) {
      case 0:
        expect(std::isfinite(parse_quantity(text, static_cast<Dimension>(text.size() % 9), 1e25)));
        break;
      case 1: {
        // What an override sets must survive being written to deck.toml.
        const std::string written = Document("[time]\ndt = 1\n", "deck", {text}).text();
        expect(!toml::parse(written).empty());
        break;
      }
      case 2: {
        const ProfileMesh mesh = parse_density_table(text).mesh;
        expect(mesh.values.size() == mesh.z.size() * mesh.r.size() &&
               std::ranges::is_sorted(mesh.z));
        break;
      }
      case 3:
        expect(!parse_vary(text).values.empty());
        break;
      case 5:
        expect(std::ranges::is_sorted(parse_id_list(text).ids));
        break;
      case 6:
        expect(formula_doubts(text).size() + formula_conventions(text).size() <= text.size());
        refuse_false_friends(text);
        break;
      default: {
        const ScanPoints points = parse_point_table(text, {"laser", "laser.drive.a0"});
        expect(points.values.back().size() == points.keys.size());
      }
    }
  } catch (const InputError&) {
    return;
  }
}

}  // namespace dualwake

#include <cmath>

#include "core/parse/table.hpp"
#include "core/support/random.hpp"
#include "tools/model/model.hpp"

namespace dualwake {
namespace {

constexpr Bounds kModerate{-1e6, 1e6};

void read_listed(const Value& list, Model& model) {
  for (const Value& item : list.items()) {
    item.table([&](Table& table) {
      model.electrons.push_back(
          {0,
           {table.value_or("x", 0).number(kModerate), table.required("zeta").number(kModerate),
            table.value_or("ux", 0).number(kModerate), table.value_or("uz", 0).number(kModerate)}});
    });
  }
}

/// As in the paper's appendix: across the bubble near its back, between gamma_g and twice that,
/// at any angle that keeps up with the bubble.
void inject(Table& table, double radius, double v_group, const Random& random, Model& model) {
  const auto count = table.required("count").integer(1, 10'000'000);
  const Value duration_value = table.required("duration");
  const double duration = duration_value.number(kNotNegative);
  if (duration > model.end) duration_value.fault("must not exceed model.end");
  const auto ends = table.required("zeta").items(2);
  const double from = ends[0].number({-radius, radius});
  const double to = ends[1].number({-radius, radius});
  const double gamma_group = 1 / std::sqrt(1 - square(v_group));
  for (std::int64_t i = 0; i < count; ++i) {
    const auto draw = random.uniform(i, Draw::kModel, 0);
    const double zeta = std::lerp(from, to, draw[0]);
    const double gamma = gamma_group * (1 + draw[2]);
    const double u = std::sqrt(square(gamma) - 1);
    const double angle = (2 * draw[3] - 1) * std::acos(std::min(1.0, v_group * gamma / u));
    model.electrons.push_back({duration * random.uniform(i, Draw::kModel, 1)[0],
                               {(2 * draw[1] - 1) * std::sqrt(square(radius) - square(zeta)), zeta,
                                u * std::sin(angle), u * std::cos(angle)}});
  }
}

void read_table(Table& table, Model& model) {
  model.a0 = table.required("a0").number({0, 1e3});
  model.k_z = table.required("k_z").number({0, 1e4, true});
  model.v_phase = table.required("v_phase").number({1, 10});
  model.end = table.required("end").number({0, 1e6});
  model.stagger_dt = table.value_or("stagger_dt", 0.0).number({0, 10});
  const Random random(table.value_or("seed", 0).integer(0, std::int64_t{1} << 62U));
  if (const auto list = table.find("particles")) {
    read_listed(*list, model);
    for (const char* replaced : {"injection", "v_group", "bubble_radius"}) table.has(replaced);
    return;
  }
  const double v_group = table.required("v_group").number({0, 0.999999999});
  const double radius = table.required("bubble_radius").number({0, 1e3, true});
  table.required("injection").table([&](Table& injection) {
    inject(injection, radius, v_group, random, model);
  });
}

}  // namespace

Model read_model(Document& document) {
  Model model;
  Table root(document, document.root(), "");
  root.required("model").table([&](Table& table) { read_table(table, model); });
  if (root.has("model")) root.report_unknown_keys();
  document.throw_errors();
  return model;
}

}  // namespace dualwake

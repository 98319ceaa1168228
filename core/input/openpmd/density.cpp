#include <algorithm>
#include <cmath>
#include <functional>

#include "core/input/openpmd/mesh.hpp"
#include "core/input/openpmd/readers.hpp"

namespace dualwake::openpmd {
namespace {

/// Only the shape is used, so any kind of density serves.
void check_is_density(const Object& mesh) {
  constexpr std::array kDensities{kNoUnit, Powers{-3}, Powers{-3, 1}, Powers{-3, 0, 1, 1},
                                  Powers{-3, 0, 0, 0, 0, 1}};
  if (std::ranges::count(kDensities, mesh.dimension()) > 0) return;
  mesh.refuse(
      "unitDimension says {}, which is no density of particles, charge or mass; choose another "
      "`record`",
      unit_name(mesh.dimension()));
}

void warn_of_other_modes(const std::vector<double>& values, const Axis& harmonics, Series& series) {
  double mean = 0, rest = 0;  // their largest magnitudes
  for (std::size_t i = 0; i < values.size(); ++i) {
    double& peak =
        harmonics.stride == 0 || i / harmonics.stride % harmonics.size == 0 ? mean : rest;
    peak = std::max(peak, std::abs(values[i]));
  }
  if (rest <= 0.01 * mean) return;
  series.warn("only mode 0 is used, but the others reach {:.3g} beside its {:.3g}", rest, mean);
}

/// A PIC code's filters and transforms leave a little of the wrong sign beside an edge.
void clip_undershoot(const Object& mesh, std::vector<double>& values, Series& series) {
  const auto [least, peak] = std::ranges::minmax(values);
  if (least >= 0) return;
  double above = 0, below = 0;
  for (double& value : values) {
    (value > 0 ? above : below) += std::abs(value);
    value = std::max(value, 0.0);
  }
  const std::string finding =
      fmt::format("values of the other sign reach {:.2g}% of the peak", -100 * least / peak);
  if (-least > 0.2 * peak || below > 0.05 * above) {
    mesh.refuse(
        "{}, and add up to {:.3g}% of the rest, as in a net charge; choose the `record` of one "
        "species",
        finding, 100 * below / above);
  }
  series.note("set to zero", "{}", finding);
  if (-least > 0.01 * peak) series.warn("{}, and are set to zero", finding);
}

ProfileMesh read_profile_mesh(Series& series, const std::string& name) {
  const Object mesh = Series::choose(series.group("meshes"), name, "record");
  const MeshLayout layout = read_layout(mesh, series);
  check_is_density(mesh);
  const Axis z = layout.axis("z");
  const Axis r = layout.axis("r");
  if (z.size < 2 || !layout.spans_only({"z", "r"})) {
    mesh.refuse(
        "the mesh's axes are {}; a density needs z, or z and r, so average it around the axis",
        layout.labels());
  }
  check_scale(mesh, z, 30, 1e-12);
  check_scale(mesh, r, 2, 1e-12);
  if (r.size > 1 && r.first <= -r.spacing) series.warn("the values at negative r are not used");

  const auto values = si_values<double>(mesh);
  ProfileMesh profile{z.points(), r.points(), {}};
  profile.values.reserve(r.size * z.size);
  for (std::size_t j = 0; j < r.size; ++j) {
    for (std::size_t i = 0; i < z.size; ++i) {
      profile.values.push_back(values[j * r.stride + i * z.stride]);
    }
  }
  const auto [least, most] = std::ranges::minmax(profile.values);
  const bool negated = -least > most;
  series.note("values", "{:.6g} to {:.6g}, {}{}", least, most, unit_name(mesh.dimension()),
              negated ? ", used without their sign" : "");
  // The charge density of electrons serves too.
  if (negated) std::ranges::transform(profile.values, profile.values.begin(), std::negate<>());
  clip_undershoot(mesh, profile.values, series);
  if (const auto type = mesh.text("speciesType")) series.note("speciesType", "{}", excerpt(*type));
  warn_of_other_modes(values, layout.harmonics, series);
  return profile;
}

}  // namespace

ProfileMesh read_density(Series& series, const std::string& name) {
  return series.once("density " + name, [&] { return read_profile_mesh(series, name); });
}

}  // namespace dualwake::openpmd

#include "core/input/openpmd_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>

#include "core/io/hdf5.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

using h5::Node;

constexpr std::size_t kMaxValues = 200'000'000;

/// Calls `read` with a mesh or a species of the last iteration.
template <class Read>
auto read_record(const std::filesystem::path& path, const std::string& kind,
                 const std::string& name, Read read) {
  try {
    const Node file = Node::open_file(path);
    if (!file.has_attribute("openPMD")) throw InputError("it is not an openPMD file");
    const auto iterations = file.open("data").children();
    if (iterations.empty()) throw InputError("it holds no iteration");
    const auto last = *std::ranges::max_element(
        iterations, {}, [](const std::string& number) { return std::pair(number.size(), number); });
    if (!file.has_attribute(kind + "Path")) throw InputError("it holds no " + kind);
    const Node records = file.open(fmt::format("data/{}/{}", last, file.text(kind + "Path")));
    const auto names = records.children();
    if (name.empty() && names.size() == 1) return read(records.open(names[0]));
    if (name.empty()) throw InputError(fmt::format("name one of: {}", fmt::join(names, ", ")));
    if (std::ranges::count(names, name) == 0) {
      throw InputError(fmt::format("it holds no '{}'{}", name, suggestion(name, names)));
    }
    return read(records.open(name));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: {}", path.filename().string(), error.what()));
  }
}

double number_or(const Node& node, const std::string& name, double fallback) {
  return node.has_attribute(name) ? node.number(name) : fallback;
}

/// A record component in SI, whether stored in full or as a constant. A constant gets `length`
/// values if that is known, since FBPIC gives some the shape of one.
template <class T = double>
std::vector<T> read_component(const Node& component, std::optional<std::size_t> length = {}) {
  if (component.is_dataset()) length = Node::volume(component.shape());
  const auto size = length ? *length : static_cast<std::size_t>(component.number("shape"));
  if (size > kMaxValues) {
    throw InputError(fmt::format("{} values exceed the limit of {}", size, kMaxValues));
  }
  auto values = component.is_dataset() ? component.read<T>()
                                       : std::vector<T>(size, component.number("value"));
  const double unit = number_or(component, "unitSI", 1);
  for (T& value : values) {
    value *= unit;
    if (!std::isfinite(std::abs(value))) throw InputError("it holds values that are not finite");
  }
  return values;
}

struct Axis {
  double first = 0, spacing = 0;
  std::size_t size = 1, stride = 0;

  [[nodiscard]] std::vector<double> points() const {
    std::vector<double> points(size);
    for (std::size_t i = 0; i < size; ++i) points[i] = first + spacing * static_cast<double>(i);
    return points;
  }
};

/// An axis of a mesh in C order. If the mesh has no such axis, one point at 0.
Axis find_axis(const Node& mesh, const std::string& label) {
  if (!mesh.is_dataset()) throw InputError("the record is not a scalar array");
  const auto labels = mesh.texts("axisLabels");
  const auto shape = mesh.shape();
  const auto index = static_cast<std::size_t>(std::ranges::find(labels, label) - labels.begin());
  if (index == labels.size()) return {};
  if (shape.size() < labels.size()) throw InputError("the record has more labels than axes");
  const double unit = number_or(mesh, "gridUnitSI", 1);
  const auto position = mesh.numbers("position");
  const auto dimension = shape.begin() + static_cast<int>(shape.size() - labels.size() + index);
  Axis axis{.spacing = mesh.numbers("gridSpacing").at(index) * unit,
            .size = *dimension,
            .stride = Node::volume({dimension + 1, shape.end()})};
  axis.first = mesh.numbers("gridGlobalOffset").at(index) * unit +
               (index < position.size() ? position[index] : 0) * axis.spacing;
  if (!(axis.spacing > 0)) throw InputError("the grid spacing in " + label + " is not positive");
  return axis;
}

LasyPulse parse_lasy(const Node& mesh) {
  if (mesh.text("geometry") != "thetaMode") {
    throw InputError("the pulse is on an x-y-t grid; write it with dim=\"rt\"");
  }
  const Axis t = find_axis(mesh, "t");
  const Axis r = find_axis(mesh, "r");
  if (t.size < 4 || r.size < 4) throw InputError("the pulse needs at least 4 points in t and r");
  const std::string field = mesh.text("envelopeField");
  if (field != "electric_field" && field != "normalized_vector_potential") {
    throw InputError("unknown envelopeField '" + field + "'");
  }
  const auto polarization = mesh.complex_numbers("polarization");
  LasyPulse pulse{mesh.number("angularFrequency"),
                  {polarization.at(0), polarization.at(1)},
                  {field != "electric_field",
                   t.first,
                   t.spacing,
                   r.first,
                   r.spacing,
                   static_cast<int>(t.size),
                   static_cast<int>(r.size),
                   {}}};

  const auto values = read_component<std::complex<double>>(mesh);
  const std::size_t plane_size = t.size * r.size;
  const auto modes = static_cast<int>((values.size() / plane_size + 1) / 2);
  for (int n = 1 - modes; n < modes; ++n) {
    auto& harmonic = pulse.envelope.harmonics[n];
    const std::size_t sine = plane_size * 2 * std::abs(n);
    for (std::size_t i = 0; i < plane_size; ++i) {
      const std::size_t at = i / t.size * r.stride + i % t.size * t.stride;
      // C cos + S sin = (C - i S) / 2 exp(i n theta) + (C + i S) / 2 exp(-i n theta)
      const std::complex<double> turn(0, n > 0 ? -1 : 1);
      harmonic.push_back(n == 0 ? values[at]
                                : (values[sine - plane_size + at] + turn * values[sine + at]) / 2.);
    }
  }
  return pulse;
}

ProfileMesh parse_density(const Node& mesh) {
  const Axis z = find_axis(mesh, "z");
  const Axis r = find_axis(mesh, "r");
  const auto labels = mesh.texts("axisLabels");
  if (z.size < 2 || labels.size() != (r.stride > 0 ? 2 : 1)) {
    throw InputError(fmt::format("the mesh's axes are {}; a density needs z, or z and r",
                                 fmt::join(labels, ", ")));
  }
  const auto values = read_component(mesh);
  // The charge density of electrons serves too.
  const double sign = *std::ranges::max_element(values) <= 0 ? -1 : 1;
  ProfileMesh profile{z.points(), r.points(), {}};
  for (std::size_t j = 0; j < r.size; ++j) {
    for (std::size_t i = 0; i < z.size; ++i) {
      profile.values.push_back(sign * values[j * r.stride + i * z.stride]);
    }
  }
  return profile;
}

std::vector<InitialParticle> parse_particles(const Node& species) {
  const auto weights = read_component(species.open("weighting"));
  const auto column = [&](const std::string& path) {
    auto values = read_component(species.open(path), weights.size());
    if (values.size() != weights.size()) throw InputError(path + " has the wrong length");
    return values;
  };
  const Node momentum = species.open("momentum");
  const double weight_power =
      number_or(momentum, "macroWeighted", 0) * number_or(momentum, "weightingPower", 1);
  std::vector<InitialParticle> particles(weights.size());
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    const auto position = column("position/" + name);
    const auto offset = species.has("positionOffset") ? column("positionOffset/" + name)
                                                      : std::vector<double>(weights.size());
    const auto p = column("momentum/" + name);
    for (std::size_t i = 0; i < particles.size(); ++i) {
      particles[i].position[axis] = position[i] + offset[i];
      particles[i].momentum[axis] = p[i] / std::pow(weights[i], weight_power);
      particles[i].weight = weights[i];
    }
  }
  std::erase_if(particles, [](const InitialParticle& particle) { return particle.weight <= 0; });
  if (particles.empty()) throw InputError("the species is empty in this file");
  return particles;
}

}  // namespace

LasyPulse read_lasy(const std::filesystem::path& path) {
  return read_record(path, "meshes", "laserEnvelope", parse_lasy);
}

ProfileMesh read_density_mesh(const std::filesystem::path& path, const std::string& record) {
  return read_record(path, "meshes", record, parse_density);
}

std::vector<InitialParticle> read_particles(const std::filesystem::path& path,
                                            const std::string& species) {
  return read_record(path, "particles", species, parse_particles);
}

bool is_hdf5_file(const std::filesystem::path& path) {
  std::string mark(4, 0);
  std::ifstream(path, std::ios::binary).read(mark.data(), 4);
  return mark == "\x89HDF";
}

}  // namespace dualwake

#include "core/input/openpmd/mesh.hpp"

#include <algorithm>

#include "core/input/openpmd/file.hpp"

namespace dualwake::openpmd {
namespace {

struct ModeParameters {
  std::optional<std::uint64_t> modes;
  double sine_sign = 1;

  /// How well a dimension of this size would do for the harmonics; 0 if it cannot.
  [[nodiscard]] int fit(std::uint64_t harmonics) const {
    if (harmonics % 2 == 0) return 0;
    // Version 1 of the standard has 2 m + 1 harmonics, and version 2 and most writers 2 m - 1.
    if (modes) return harmonics / 2 + 1 == *modes ? 2 : harmonics / 2 == *modes ? 1 : 0;
    constexpr std::uint64_t kMostHarmonicsInUse = 63;
    return harmonics == 1 ? 3 : harmonics <= kMostHarmonicsInUse ? 2 : 1;
  }
};

ModeParameters read_mode_parameters(const Object& mesh) {
  ModeParameters parameters;
  const std::string text = replace_all(mesh.text("geometryParameters").value_or(""), " ", "");
  for (const std::string& part : words_of(text, ";")) {
    if (const auto modes = matched_number(part, "m=%T")) {
      parameters.modes = modes;
    } else if (part == "imag=+" || part == "imag=-") {
      parameters.sine_sign = part.back() == '+' ? 1 : -1;
    } else {
      mesh.refuse("unknown '{}' in geometryParameters; they must be like m=2;imag=+",
                  excerpt(part));
    }
  }
  return parameters;
}

/// The dimensions from the slowest to the fastest, with their sizes and strides.
std::vector<Axis> stored_axes(const Object& mesh, bool fortran) {
  h5::Shape shape = mesh.shape();
  const bool constant = !mesh.is_dataset();
  if (constant && fortran) std::ranges::reverse(shape);  // it is given like axisLabels
  if (h5::Node::volume(shape) == 0) mesh.refuse("it holds no values");
  std::vector<Axis> axes(shape.size());
  std::size_t stride = constant ? 0 : 1;
  for (std::size_t i = shape.size(); i-- > 0;) {
    axes[i].size = shape[i];
    axes[i].stride = stride;
    stride *= shape[i];
  }
  return axes;
}

/// The modes come first, but first in Fortran's A(m, r, z) is last in the file.
void split_off_harmonics(const Object& mesh, bool fortran, MeshLayout& layout) {
  const ModeParameters parameters = read_mode_parameters(mesh);
  const int front = parameters.fit(layout.axes.front().size);
  const int back = fortran ? parameters.fit(layout.axes.back().size) : 0;
  if (front == 0 && back == 0) {
    mesh.refuse("thetaMode needs 2 m - 1 harmonics, but it has {} with geometryParameters '{}'",
                layout.axes.front().size, excerpt(mesh.text("geometryParameters").value_or("")));
  }
  if (front == back) {
    mesh.refuse(
        "with dataOrder F, either end of its shape could be the modes; write it in C order");
  }
  const auto harmonics = front > back ? layout.axes.begin() : layout.axes.end() - 1;
  layout.harmonics = *harmonics;
  layout.sine_sign = parameters.sine_sign;
  layout.axes.erase(harmonics);
}

/// An attribute with a value for each axis. openPMD-api leaves a single 0 in one that was not set.
std::vector<double> per_axis(const Object& mesh, const std::string& name, std::size_t count) {
  std::vector<double> values = mesh.numbers(name);
  if (values.size() == count) return values;
  const bool alike = !values.empty() && std::ranges::count(values, values[0]) == std::ssize(values);
  if (!alike || (values[0] != 0 && name != "gridUnitSI" && values.size() < count)) {
    mesh.refuse("{} has {} values for {} axisLabels", name, values.size(), count);
  }
  values.resize(count, double{values[0]});
  return values;
}

void check_grid_dimension(const Object& mesh, const std::vector<Axis>& axes) {
  if (!mesh.has_attribute("gridUnitDimension")) return;
  const auto all = mesh.numbers("gridUnitDimension");
  if (all.size() != 7 * axes.size()) {
    mesh.refuse("gridUnitDimension has {} values, not 7 for each axis", all.size());
  }
  for (std::size_t i = 0; i < axes.size(); ++i) {
    Powers found{};
    std::copy_n(&all[7 * i], 7, found.begin());
    const Powers& expected = axes[i].label == "t" ? kSecond : kMetre;
    if (found == expected) continue;
    mesh.refuse("gridUnitDimension says {} for {}, where {} is needed", unit_name(found),
                axes[i].label, unit_name(expected));
  }
}

void place_axes(const Object& mesh, Series& series, std::vector<Axis>& axes) {
  const std::size_t count = axes.size();
  const auto spacing = per_axis(mesh, "gridSpacing", count);
  const auto offset = per_axis(mesh, "gridGlobalOffset", count);
  std::vector<double> unit(count, 1.0);
  std::vector<double> position(count, 0.0);
  if (mesh.has_attribute("gridUnitSI")) {
    unit = per_axis(mesh, "gridUnitSI", count);
  } else {
    series.assume_si("the grid (no gridUnitSI)");
  }
  if (mesh.has_attribute("position")) {
    position = per_axis(mesh, "position", count);
  } else {
    series.warn("the attribute position is missing; values are taken to lie on the grid's nodes");
  }
  for (std::size_t i = 0; i < count; ++i) {
    Axis& axis = axes[i];
    if (position[i] < 0 || position[i] > 1) {
      mesh.refuse("position is {:g} in {}; it must be a share of a cell, from 0 to 1", position[i],
                  axis.label);
    }
    axis.spacing = spacing[i] * unit[i];
    axis.first = offset[i] * unit[i] + position[i] * axis.spacing;
    if (!(axis.spacing > 0) && axis.size > 1) {
      mesh.refuse("gridSpacing times gridUnitSI is not positive in {}", axis.label);
    }
    const bool is_time = axis.label == "t";
    const double scale = is_time ? 1e15 : 1e6;
    series.note("axis " + axis.label, "{:.6g} to {:.6g} {}, {} points", axis.first * scale,
                axis.last() * scale, is_time ? "fs" : "um", axis.size);
  }
}

}  // namespace

std::vector<double> Axis::points() const {
  std::vector<double> points(size);
  for (std::size_t i = 0; i < size; ++i) points[i] = at(i);
  return points;
}

Axis MeshLayout::axis(const std::string& label) const {
  const auto found = std::ranges::find(axes, label, &Axis::label);
  return found == axes.end() ? Axis{} : *found;
}

bool MeshLayout::spans_only(const std::vector<std::string>& labels) const {
  return std::ranges::all_of(axes, [&](const Axis& axis) {
    return axis.size == 1 || std::ranges::count(labels, axis.label) > 0;
  });
}

std::string MeshLayout::labels() const {
  std::string list;
  for (const Axis& axis : axes) list += (list.empty() ? "" : ", ") + axis.label;
  return list;
}

MeshLayout read_layout(const Object& mesh, Series& series) {
  const std::string order = mesh.text("dataOrder").value_or("C");
  if (order != "C" && order != "F")
    mesh.refuse("unknown dataOrder '{}'; it must be C or F", excerpt(order));
  const bool fortran = order == "F";
  MeshLayout layout;
  layout.axes = stored_axes(mesh, fortran);
  layout.geometry = mesh.text("geometry").value_or("cartesian");
  const bool has_modes = layout.geometry == "thetaMode";
  if (!has_modes && layout.geometry != "cartesian" && layout.geometry != "cylindrical") {
    mesh.refuse("its geometry is '{}'; write it as thetaMode or cartesian",
                excerpt(layout.geometry));
  }
  const auto labels = mesh.texts("axisLabels");
  if (layout.axes.size() == labels.size() + 1 && has_modes) {
    split_off_harmonics(mesh, fortran, layout);
  } else if (layout.axes.size() == labels.size() + 1 && layout.axes[0].size == 1) {
    layout.axes.erase(layout.axes.begin());
  }
  if (layout.axes.size() != labels.size()) {
    mesh.refuse("it has {} dimensions, but {} axisLabels and the geometry {}", layout.axes.size(),
                labels.size(), layout.geometry);
  }
  if (fortran) std::ranges::reverse(layout.axes);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    layout.axes[i].label = excerpt(labels[i]);
    if (std::ranges::count(labels, labels[i]) > 1) {
      mesh.refuse("axisLabels has '{}' twice", layout.axes[i].label);
    }
  }
  series.note("record", "{}, {}{}, {} order", excerpt(mesh.name()), layout.geometry,
              has_modes ? fmt::format(" with m up to {}", layout.harmonics.size / 2) : "",
              fortran ? "Fortran" : "C");
  const std::string parameters = mesh.text("geometryParameters").value_or("");
  if (!parameters.empty()) series.note("geometryParameters", "{}", excerpt(parameters));
  if (const double offset = series.time_offset(mesh); offset != 0) {
    series.note("timeOffset", "{:.6g} s, which moves no axis", offset);
  }
  check_grid_dimension(mesh, layout.axes);
  place_axes(mesh, series, layout.axes);
  return layout;
}

void check_scale(const Object& mesh, const Axis& axis, double longest, double finest) {
  // Two points far apart are a way to say "everywhere".
  if (axis.size <= 2 || (axis.last() - axis.first <= longest && axis.spacing >= finest)) return;
  mesh.refuse(
      "{} goes from {:.4g} to {:.4g} {}, which cannot be meant; set gridUnitSI to the factor that "
      "gives SI units",
      axis.label, axis.first, axis.last(), axis.label == "t" ? "s" : "m");
}

}  // namespace dualwake::openpmd

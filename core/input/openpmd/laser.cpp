#include <algorithm>
#include <cmath>

#include "core/input/openpmd/cartesian_envelope.hpp"
#include "core/input/openpmd/readers.hpp"
#include "core/support/constants.hpp"

namespace dualwake::openpmd {
namespace {

Object choose_envelope(Series& series, const std::string& name) {
  const Object meshes = series.group("meshes");
  std::vector<std::string> envelopes = meshes.children();
  std::erase_if(envelopes, [&](const std::string& child) {
    return !meshes.open(child).has_attribute("angularFrequency");
  });
  if (name.empty() && meshes.has("laserEnvelope")) {
    if (envelopes.size() > 1) {
      series.warn("of the pulses {}, only laserEnvelope is read; choose with `record`",
                  fmt::join(envelopes, ", "));
    }
    return meshes.open("laserEnvelope");
  }
  return Series::choose(meshes, name.empty() && envelopes.size() == 1 ? envelopes[0] : name,
                        "record");
}

/// lasy puts the extension's attributes on the mesh, and its text also allows the root.
const Object& holder_of(const std::string& attribute, const Object& mesh, const Series& series) {
  if (mesh.has_attribute(attribute)) return mesh;
  if (series.root().has_attribute(attribute)) return series.root();
  mesh.refuse("the attribute {} is missing; a laser envelope is needed, such as lasy writes",
              attribute);
}

void read_wave(const Object& mesh, Series& series, Pulse& pulse) {
  const std::string field =
      holder_of("envelopeField", mesh, series).text("envelopeField").value_or("");
  if (field != "electric_field" && field != "normalized_vector_potential") {
    mesh.refuse(
        "unknown envelopeField '{}'; it must be electric_field or normalized_vector_potential",
        excerpt(field));
  }
  pulse.envelope.is_potential = field != "electric_field";
  // Wake-T gives its normalised potential the dimension that the potential itself has.
  constexpr Powers kTeslaMetre{1, 1, -2, -1};
  const Powers found = mesh.dimension();
  if (found != kNoUnit && found != (pulse.envelope.is_potential ? kTeslaMetre : kVoltPerMetre)) {
    mesh.refuse("unitDimension says {}, but envelopeField says {}; correct the one that is wrong",
                unit_name(found), field);
  }
  series.note("envelopeField", "{}", field);

  pulse.angular_frequency =
      holder_of("angularFrequency", mesh, series).number("angularFrequency").value_or(0);
  if (pulse.angular_frequency < 1e9 || pulse.angular_frequency > 1e20) {
    mesh.refuse("angularFrequency is {:g}, which cannot be meant; give it in rad/s",
                pulse.angular_frequency);
  }
  series.note("wavelength", "{:.6g} um", 2e6 * kPi * si::kLightSpeed / pulse.angular_frequency);

  const auto jones = holder_of("polarization", mesh, series).complex_numbers("polarization");
  const double norm = jones.size() == 2 ? std::hypot(std::abs(jones[0]), std::abs(jones[1])) : 0;
  if (!(norm > 0 && std::isfinite(norm))) {
    mesh.refuse("polarization needs two finite values, for x and y, that are not both zero");
  }
  if (std::abs(norm - 1) > 1e-3) {
    series.warn("polarization has the length {:.4g}, not 1, and scales the field", norm);
  }
  pulse.polarization = {jones[0], jones[1]};
  series.note("polarization", "x {:.4g}{:+.4g}i, y {:.4g}{:+.4g}i", jones[0].real(),
              jones[0].imag(), jones[1].real(), jones[1].imag());
}

/// Where the samples of each time start, in the order of time.
std::vector<std::size_t> read_time_axis(const Object& mesh, const Axis& along,
                                        SampledEnvelope& envelope) {
  const bool in_time = along.label == "t";
  check_scale(mesh, along, in_time ? 1e-8 : 3, in_time ? 1e-21 : 1e-13);
  // A carrier exp(i k z) is exp(-i omega t) with t = -z / c.
  envelope.t_first = in_time ? along.first : -along.last() / si::kLightSpeed;
  envelope.dt = in_time ? along.spacing : along.spacing / si::kLightSpeed;
  envelope.nt = static_cast<int>(along.size);
  envelope.is_snapshot = !in_time;
  std::vector<std::size_t> slices(along.size);
  for (std::size_t i = 0; i < along.size; ++i)
    slices[i] = (in_time ? i : along.size - 1 - i) * along.stride;
  return slices;
}

std::vector<std::complex<double>> read_field(const Object& mesh, bool is_potential,
                                             Series& series) {
  if (!mesh.unit() && !is_potential) series.assume_si("the field (no unitSI)");
  return si_values<std::complex<double>>(mesh);
}

void warn_if_cut(double edge_over_peak, const char* where, Series& series) {
  if (edge_over_peak <= 0.03) return;
  series.warn(
      "the pulse is cut off at {} of its grid, at {:.0f}% of the peak field; write it on a larger "
      "one",
      where, 100 * edge_over_peak);
}

void read_rings(const Object& mesh, const MeshLayout& layout, const Axis& along, Series& series,
                SampledEnvelope& envelope) {
  const Axis r = layout.axis("r");
  if (along.size < 4 || r.size < 4) mesh.refuse("the pulse needs at least 4 points in t and r");
  const auto slices = read_time_axis(mesh, along, envelope);
  check_scale(mesh, r, 2, 1e-12);
  if (r.first < -1e-3 * r.spacing || r.first > 1.001 * r.spacing) {
    mesh.refuse(
        "r starts at {:.4g} m by gridGlobalOffset; it must start on the axis, or within one step "
        "of it",
        r.first);
  }
  envelope.r_first = r.first;
  envelope.dr = r.spacing;
  envelope.nr = static_cast<int>(r.size);

  const auto values = read_field(mesh, envelope.is_potential, series);
  const std::size_t stride = layout.harmonics.stride;
  const auto highest = static_cast<int>(layout.harmonics.size / 2);
  for (int n = -highest; n <= highest; ++n) {
    auto& harmonic = envelope.harmonics[n];
    const std::size_t sine = stride * 2 * std::abs(n);
    // C cos + S sin = (C - i S) / 2 exp(i n theta) + (C + i S) / 2 exp(-i n theta)
    const std::complex<double> turn(0, n > 0 ? -layout.sine_sign : layout.sine_sign);
    for (std::size_t i = 0; i < along.size * r.size; ++i) {
      const std::size_t at = i / along.size * r.stride + slices[i % along.size];
      harmonic.push_back(n == 0 ? values[at]
                                : (values[sine - stride + at] + turn * values[sine + at]) / 2.);
    }
  }
}

void read_cartesian(const Object& mesh, const MeshLayout& layout, const Axis& along, Series& series,
                    SampledEnvelope& envelope) {
  const Axis x = layout.axis("x");
  const Axis y = layout.axis("y");
  if (std::min({along.size, x.size, y.size}) < 4)
    mesh.refuse("the pulse needs at least 4 points in each of t, y and x");
  for (const Axis& axis : {x, y}) {
    check_scale(mesh, axis, 4, 1e-12);
    if (axis.first < 0 && axis.last() > 0) continue;
    mesh.refuse(
        "{0} goes from {1:.4g} to {2:.4g} m, and so misses the axis at {0} = 0; centre the pulse "
        "with gridGlobalOffset",
        axis.label, axis.first, axis.last());
  }
  const auto values = read_field(mesh, envelope.is_potential, series);
  const CartesianEnvelope grid{values, x, y, read_time_axis(mesh, along, envelope)};
  grid.split_into(envelope);
  if (envelope.left_out > 0.25) {
    mesh.refuse(
        "{:.0f}% of its energy varies too fast for {} harmonics about the axis, or for its own "
        "grid; centre the pulse on x = y = 0, and smooth it",
        100 * envelope.left_out, kMaxModes);
  }
  if (envelope.harmonics.empty()) return;
  series.note("harmonics", "n = {} to {} in exp(i n theta), which leave out {:.2g}% of the energy",
              envelope.harmonics.begin()->first, envelope.harmonics.rbegin()->first,
              100 * envelope.left_out);
  warn_if_cut(grid.edge_over_peak(), "a side", series);
}

void read_samples(const Object& mesh, const MeshLayout& layout, Series& series,
                  SampledEnvelope& envelope) {
  const Axis along = layout.axis(layout.axis("t").size > 1 ? "t" : "z");
  if (layout.geometry == "thetaMode" && layout.spans_only({along.label, "r"})) {
    read_rings(mesh, layout, along, series, envelope);
  } else if (layout.geometry == "cartesian" && layout.spans_only({along.label, "x", "y"})) {
    read_cartesian(mesh, layout, along, series, envelope);
  } else {
    mesh.refuse(
        "the pulse is on a {} grid in {}; besides t or z, it needs thetaMode in r or cartesian in "
        "x and y, as lasy writes with dim=\"rt\" and \"xyt\"",
        layout.geometry, layout.labels());
  }
}

/// The full width at half of the peak, in samples.
double half_width(const std::vector<double>& power) {
  const double half = std::ranges::max(power) / 2;
  const auto beyond = [half](auto begin, auto end) {
    const auto above = std::find_if(begin, end, [half](double value) { return value >= half; });
    if (above == begin) return 0.0;
    return static_cast<double>(above - begin) - (*above - half) / (*above - *(above - 1));
  };
  return static_cast<double>(power.size() - 1) - beyond(power.begin(), power.end()) -
         beyond(power.rbegin(), power.rend());
}

/// Notes the pulse's figures, and checks that they can be meant. A potential's field is taken at
/// the carrier's frequency.
void measure_pulse(const Object& mesh, Series& series, const Pulse& pulse, bool rescaled) {
  const SampledEnvelope& envelope = pulse.envelope;
  std::vector<double> power(envelope.nt);  // the integral of |envelope|^2 over the plane
  double peak = 0, at_ends = 0, at_rim = 0, total = 0, r_squared = 0;
  for (int j = 0; j < envelope.nr; ++j) {
    const double r = envelope.r_first + j * envelope.dr;
    const double area = envelope.ring_area(j);
    for (int t = 0; t < envelope.nt; ++t) {
      double mean = 0;  // around the ring
      for (const auto& [n, values] : envelope.harmonics)
        mean += std::norm(values[j * envelope.nt + t]);
      power[t] += area * mean;
      total += area * mean;
      r_squared += area * mean * r * r;
      peak = std::max(peak, mean);
      if (t == 0 || t == envelope.nt - 1) at_ends = std::max(at_ends, mean);
      if (j == envelope.nr - 1) at_rim = std::max(at_rim, mean);
    }
  }
  if (!(total > 0)) mesh.refuse("the file's field is zero everywhere");
  const double field_of_a0 =
      si::kElectronMass * si::kLightSpeed * pulse.angular_frequency / si::kElementaryCharge;
  const double field =
      std::hypot(std::abs(pulse.polarization[0]), std::abs(pulse.polarization[1])) *
      (envelope.is_potential ? field_of_a0 : 1);
  const double a0 = field * std::sqrt(peak) / field_of_a0;
  if (!rescaled && (a0 > 1e4 || a0 < 1e-9)) {
    mesh.refuse(
        "its amplitude is a0 = {:.3g}, which cannot be meant; correct unitSI or envelopeField, or "
        "give `a0` or `energy`",
        a0);
  }
  series.note("energy", "{:.4g} J",
              si::kPermittivity * si::kLightSpeed / 2 * square(field) * total * envelope.dt /
                  (1 - envelope.left_out));
  series.note("duration", "{:.4g} fs, FWHM of the power", half_width(power) * envelope.dt * 1e15);
  const auto brightest = static_cast<double>(std::ranges::max_element(power) - power.begin());
  const double peak_fs = (envelope.t_first + brightest * envelope.dt) * 1e15;
  series.note("peak time", "{:.6g} fs", std::round(peak_fs * 1e6) / 1e6 + 0.0);
  series.note("radius", "{:.4g} um, as the waist of a Gaussian with the same rms",
              std::sqrt(2 * r_squared / total) * 1e6);
  warn_if_cut(std::sqrt(at_ends / peak), "an end", series);
  warn_if_cut(std::sqrt(at_rim / peak), "the last r", series);
}

}  // namespace

Pulse read_pulse(Series& series, const std::string& name, bool rescaled) {
  return series.once(fmt::format("pulse {}, {}", rescaled, name), [&] {
    const Object mesh = choose_envelope(series, name);
    const MeshLayout layout = read_layout(mesh, series);
    Pulse pulse;
    read_wave(mesh, series, pulse);
    read_samples(mesh, layout, series, pulse.envelope);
    measure_pulse(mesh, series, pulse, rescaled);
    return pulse;
  });
}

}  // namespace dualwake::openpmd

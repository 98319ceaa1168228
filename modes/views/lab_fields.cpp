// A boosted frame's fields and particles, as the laboratory has them at the same events.

#include "modes/fields/centring.hpp"
#include "modes/fields/whole_harmonics.hpp"
#include "modes/views/views.hpp"

namespace dualwake {

template <class Real>
void read_lab_fields(const State<Real>& state, double z, std::span<double> out) {
  const Fields<Real>& fields = state.fields;
  const Harmonics harmonics = fields.harmonics;
  const Harmonics whole(harmonics.modes());
  const int stride = fields.e.stride();
  const std::array samples{AxialSample(z, false), AxialSample(z, true)};
  const Frame frame = state.deck.frame;
  // E_r has the rows and the parity of B_theta, and E_theta those of B_r.
  std::vector<double> own(std::size_t{6} * stride);
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    std::ranges::fill(own, 0);
    for (int c = 0; c < 3; ++c) {
      const int at = harmonics.at(c, harmonic);
      samples[c == kZ ? 1 : 0].add(fields.e, at, 1, own.data() + c * stride);
      samples[c == kZ ? 0 : 1].add(fields.b_mean, at, 1, own.data() + (3 + c) * stride);
    }
    for (int j = 0; j < stride; ++j) {
      double* values = own.data() + j;
      Vector3 e{values[0], values[stride], values[2 * stride]};
      Vector3 b{values[3 * stride], values[4 * stride], values[5 * stride]};
      frame.fields_to_lab(e, b);
      for (int c = 0; c < 3; ++c) {
        values[c * stride] = e[c];
        values[(3 + c) * stride] = b[c];
      }
    }
    for (int index = 0; index < 2 * whole.of_vector(); ++index) {
      const int c = whole.component_at(index);
      const WholeHarmonic from(harmonics, whole.harmonic_at(index), node_parity(c));
      if (from.harmonic != harmonic) continue;
      for (int j = 0; j < stride; ++j) out[index * stride + j] = from.factor * own[c * stride + j];
    }
  }
}

template <class Real>
std::vector<SpeciesTotals> lab_totals(State<Real>& state, int species, std::int64_t column) {
  const Species& kind = state.deck.species[species];
  const ParticleSchema schema = state.domain.schema(species);
  const Frame frame = state.deck.frame;
  std::vector<SpeciesTotals> cells(kColumnWidth);
  for (const auto& tile : state.domain.column(column)) {
    const ParticleArray<Real>& particles = tile.species[species];
    for (int i = 0; i < particles.size(); ++i) {
      const Vector3 u = momentum_of(schema, particles, i);
      const double gamma = gamma_of(u);
      const double lab_gamma = frame.gamma() * (gamma + frame.beta() * u[2]);
      // Density over gamma is the same in any frame.
      const double weight = particles.column(ParticleSchema::kWeight)[i] * lab_gamma / gamma;
      const double lab_uz = frame.gamma() * (u[2] + frame.beta() * gamma);
      const auto cell =
          static_cast<int>(particles.column(ParticleSchema::kZ)[i] + tile.box.half_width());
      SpeciesTotals& sums = cells[std::clamp(cell, 0, kColumnWidth - 1)];
      sums.charge += weight * charge_of(kind, schema, particles, i);
      sums.kinetic_energy +=
          weight * kind.mass * (square(u[0]) + square(u[1]) + square(lab_uz)) / (1 + lab_gamma);
    }
  }
  return cells;
}

template void read_lab_fields(const State<float>&, double, std::span<double>);
template void read_lab_fields(const State<double>&, double, std::span<double>);
template std::vector<SpeciesTotals> lab_totals(State<float>&, int, std::int64_t);
template std::vector<SpeciesTotals> lab_totals(State<double>&, int, std::int64_t);

}  // namespace dualwake

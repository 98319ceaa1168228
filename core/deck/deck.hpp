#pragma once

// A run as plain values in normalised units (see Units). Energies of single particles are in
// electron rest energies. A key's default stands in its reader, in core/parse, and not here.

#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/deck/current_profile.hpp"
#include "core/deck/elements.hpp"
#include "core/deck/frame.hpp"
#include "core/deck/profile.hpp"
#include "core/deck/reading.hpp"
#include "core/deck/recoil_scales.hpp"
#include "core/deck/row_map.hpp"
#include "core/deck/units.hpp"

namespace dualwake {

inline constexpr int kMaxModes = 32;
inline constexpr int kMaxCoefficients = 28;
inline constexpr int kMaxSpecies = 64;

struct Grid {
  int nz = 1;
  int nr = 1;
  int modes = 1;
  double dr = 1;  ///< at the axis
  RowMap rows{};
  bool periodic_z = false;
  bool open_r = false;
  double window_speed = 0;
  double window_start = 0;

  [[nodiscard]] double r_max() const { return rows.distance(nr) * dr; }
};

/// As the deck gives it. `plan_run` settles the step and their number.
struct TimeRequest {
  std::optional<double> dt;
  std::optional<double> end;
  std::int64_t steps = 0;
};

/// As the deck gives it. `plan_run` settles what is left open.
struct FrameRequest {
  std::optional<double> gamma = 1;  ///< none for "auto"
  std::optional<int> dopant_layers, plasma_layers;
  std::optional<double> layers_r_max;  ///< of the plasma's layers
  std::optional<bool> steep_filter;
};

enum class SolverType { kDual, kYee };
enum class Precision { kSingle, kDouble };
enum class Pusher { kBoris, kHigueraCary };
/// The last is that of a boosted frame, and not a value of the key.
enum class Filter { kSmooth, kStrong, kNone, kSteep };
enum class Compensation { kBoth, kAlongZ, kNone };
enum class Symmetry { kAuto, kMirror, kNone };
enum class AxisInertia { kAuto, kOn, kOff };
enum class Loading { kQuiet, kPlain };
inline const std::vector<std::string> kReactionNames{"none", "classical", "corrected",
                                                     "stochastic"};

struct Numerics {
  SolverType solver{};
  int coefficients = 0;
  Precision precision{};
  int shape = 0;
  Pusher pusher{};
  Filter filter{};
  bool balance = false;
  std::uint64_t seed = 0;
  Compensation compensation{};
  Symmetry symmetry{};
  int birth_order{};  ///< of a start inside a field: 2, or 1 in a stored run that began so
  AxisInertia axis_inertia{};
  Loading loading{};
  Reaction reaction{};

  /// Of a field's or a plasma particle's value.
  [[nodiscard]] double real_bytes() const { return precision == Precision::kSingle ? 4 : 8; }
  /// A shape smooths a wave by (order + 1) (k h)^2 / 24. The taps (-c, 1 + 2 c, -c) with this c
  /// undo that along z, or along r.
  [[nodiscard]] double axial_compensation() const {
    return compensation == Compensation::kNone ? 0 : (shape + 1) / 24.0;
  }
  [[nodiscard]] double radial_compensation() const {
    return compensation == Compensation::kBoth ? axial_compensation() : 0;
  }
};

enum class Envelope { kGaussian, kCos2, kFlatTop };
enum class BeamProfile { kGaussian, kLaguerreGauss, kFlattened, kSuperGaussian };

/// A pulse's complex envelope on a plane, from a file. The field is Re[envelope exp(-i k t)].
struct SampledEnvelope {
  bool is_potential = false;
  bool is_snapshot = false;  ///< taken at one instant instead, with t = -z
  double t_first = 0, dt = 1, r_first = 0, dr = 1;
  int nt = 0, nr = 0;
  /// Samples [r][t] of the part that varies as exp(i n theta), by n.
  std::map<int, std::vector<std::complex<double>>> harmonics;
  double left_out = 0;  ///< the share of the file's energy that is in none of them
  int angles = 16;      ///< at which its peak is looked for

  /// The area that a radial sample stands for. On the axis, dr / 12 is the end correction of the
  /// trapezoidal rule.
  [[nodiscard]] double ring_area(int j) const {
    return 2 * kPi * dr * std::max(r_first + j * dr, dr / 12);
  }
};

struct Laser {
  std::string name;
  double wavenumber = 1;
  int direction = 1;  ///< along z; the pulse of -1 is the mirror image of that of +1
  std::optional<double> a0, energy, power, intensity;  ///< a file's own amplitude if none is given
  double waist = 1, duration = 1, center = 0, focus = 0, phase = 0, gdd = 0, tod = 0;
  double rise = 0;  ///< of a flat top's field, from nothing to all
  Envelope envelope{};
  BeamProfile profile{};
  int radial_index = 0, azimuthal_index = 0, order = 0;
  std::array<std::complex<double>, 2> jones{1.0, 0.0};  ///< x and y; unit length
  std::optional<double> antenna_z;  ///< the deck's `plane`: where it is injected, if it is
  std::shared_ptr<const SampledEnvelope> samples;
  /// Every slice starts with the centre's profile, and a file is in focus.
  bool one_profile = false;
};

struct InitialParticle {
  Vector3 position{}, momentum{};
  double weight = 0;
};

/// The mean z by weight.
double centroid_of(const std::vector<InitialParticle>& particles);

/// A bunch that is Gaussian or flat across z, at its waist or drifted back from a waist further on.
struct Bunch {
  std::int64_t count = 0;
  double weight = 0;  ///< of the whole bunch
  double gamma = 1, gamma_spread = 0;
  Vector3 center{}, sigma{};
  std::array<double, 2> emittance{};  ///< normalised
  double focus = 0;
  double astigmatism = 0;  ///< how far the waist in y lies beyond `focus`, which is that in x
  double chirp = 0;        ///< d gamma / dz
  std::optional<CurrentProfile> current{};  ///< Gaussian without one; `sigma` has its rms length
  bool is_flat_across = false;  ///< an even disc at its waist, whose radius is twice `sigma`

  [[nodiscard]] double focus_in(int axis) const { return axis == 0 ? focus : focus + astigmatism; }
};

/// The rows whose centres lie inside a radius, and not in an earlier zone.
struct Zone {
  double r_max = INFINITY;
  std::array<int, 3> count{1, 1, 1};  ///< particles per cell along z, r and theta

  [[nodiscard]] int per_cell() const { return count[0] * count[1] * count[2]; }
  bool operator==(const Zone&) const = default;
};

/// Ions that hold a smaller share of the electrons are a trace. They add only a little noise,
/// however few they are in a ring.
inline constexpr double kTraceShare = 0.01;

struct Plasma {
  double density = 0;
  std::shared_ptr<const Profile> profile;
  double r_max = 0;
  std::vector<Zone> zones;         ///< from the axis outward; the last has no end
  std::string per_cell_key{};      ///< which gives the zones: its own, or its gas's
  bool is_trace = false;           ///< of a gas, whose per_cell then gives it one in a ring
  Vector3 thermal_u{}, drift_u{};  ///< in the laboratory
  /// In a boosted frame, a dopant's zones have so many times the layers along z that its outer
  /// electrons need.
  int finer_layers = 1;

  [[nodiscard]] const Zone& zone_of(const Grid& grid, int row) const {
    return *std::ranges::upper_bound(zones, grid.rows.distance(row + 0.5) * grid.dr, {},
                                     &Zone::r_max);
  }
  [[nodiscard]] int most_per_cell() const {
    return std::ranges::max(zones, {}, &Zone::per_cell).per_cell();
  }
};

struct Tracking {
  std::int64_t count = 0;
  std::vector<std::uint64_t> ids;  ///< sorted; replaces `count`
  std::int64_t every = 1;
  double min_energy = 0;
};

enum class LightMethod { kAuto, kSynchrotron, kOrbits };

/// What it leaves open is chosen from the light, when that is written.
struct RadiationRequest {
  LightMethod method{};
  std::optional<double> photon_min, photon_max, angle_max, aperture;
  double min_energy = 0;
  int photon_bins = 0, angle_bins = 0;
  std::int64_t every = 1;
};

/// What a species is to the experiment. It follows from the physics, and never from the outputs.
enum class Role {
  kPlasma,  ///< carries the wake, or only stands in its way
  kSource,  ///< a plasma or gas whose own electrons can be trapped
  kDopant,  ///< gives a beam, and few of the plasma's electrons
  kBeam
};
inline const std::vector<std::string> kRoleNames{"plasma", "source", "dopant", "beam"};

struct Species {
  std::string name;
  Role role{};
  double charge = -1;  ///< as loaded
  double mass = 1;
  const Element* element = nullptr;
  std::vector<int> electrons;  ///< the species that takes the electron of each charge state
  bool mobile = true, work = false, test = false;
  std::optional<Plasma> plasma;
  std::optional<Bunch> bunch;
  std::vector<InitialParticle> particles;
  std::optional<double> ballistic_until;  ///< the deck's `plane`: up to this z it flies straight
  std::optional<Tracking> track;
  std::optional<RadiationRequest> radiation;
  bool is_in_external = false;  ///< one of external.species
  bool recoils = false;         ///< whether it feels its own radiation

  [[nodiscard]] bool feels_external() const { return mobile && is_in_external; }
  [[nodiscard]] bool can_recoil() const { return mobile && element == nullptr && mass == 1; }
  [[nodiscard]] int charge_state() const { return static_cast<int>(charge); }
  [[nodiscard]] bool ionizes() const {
    return element != nullptr && charge_state() < element->atomic_number();
  }
  /// The charge states from which it can lose an electron.
  [[nodiscard]] std::vector<int> ionizable_states() const;
  /// What one particle adds to omega_p^2, in electrons, once it is fully ionized.
  [[nodiscard]] double responding_electrons() const {
    if (test) return 0;
    if (element != nullptr) return element->atomic_number() - charge;
    return mobile ? 1 / mass : 0;
  }
  /// Beams are pushed in double precision even when the fields are in single.
  [[nodiscard]] bool precise() const {
    return mobile && (role == Role::kBeam || is_beam() || work || radiation);
  }
  /// Whether it is a plasma or a gas of which electrons are trapped.
  [[nodiscard]] bool gives_beam() const {
    return plasma && (role == Role::kSource || role == Role::kDopant);
  }
  /// A bunch, or listed particles.
  [[nodiscard]] bool is_beam() const { return bunch || !particles.empty(); }
  /// The particles that such a beam starts with. Their serial numbers count from 0.
  [[nodiscard]] std::int64_t beam_count() const {
    return bunch ? bunch->count : std::ssize(particles);
  }
  /// Whether it is a beam that the other particles feel.
  [[nodiscard]] bool has_own_field() const { return is_beam() && !test; }
  /// A beam's mean z at t = 0.
  [[nodiscard]] double center_z() const {
    return bunch ? bunch->center[2] : centroid_of(particles);
  }
};

/// A period in steps or in time. Without either, it never comes due.
struct Interval {
  std::int64_t steps = 0;
  double time = 0;

  [[nodiscard]] bool is_set() const { return steps > 0 || time > 0; }
  [[nodiscard]] double span(double dt) const {
    return steps > 0 ? static_cast<double>(steps) * dt : time;
  }
};

struct Output {
  Interval every;
  bool electric = false, magnetic = false, current = false, charge = false;
  std::vector<int> species_charge;  ///< species whose rho_NAME is written
  std::vector<int> species;
  std::array<int, 2> stride{};  ///< z, r
  double r_max = 0;             ///< of the meshes
  double min_energy = 0;
  double fraction = 1;  ///< of the particles, that is written
  double average = 0;   ///< the time over which E_mean and B_mean are taken; 0 for none
  std::int64_t history_every = 0;
};

/// A plane of the laboratory that records the particles which cross it.
struct Screen {
  std::string name;
  double z = 0;
  std::vector<int> species;
  double min_energy = 0;
};

struct HistogramAxis {
  std::string name, unit;
  double low = 0, high = 1;  ///< SI
  int bins = 1;
};

struct Histogram {
  std::string name;
  int species = 0;
  std::vector<HistogramAxis> axes;
  double min_energy = 0;
  Interval every;
};

struct Checkpointing {
  Interval every;
  int keep = 0;
  std::optional<double> wall_seconds;

  [[nodiscard]] bool is_set() const { return every.is_set() || wall_seconds; }
};

/// A setting that the deck left to the program.
struct Choice {
  std::string key;
  std::string value;  ///< as both TOML and JSON spell it
  std::string reason;
};

struct Deck {
  Units units;
  Grid grid;
  TimeRequest time;
  FrameRequest frame_request;
  /// It moves only in the deck that `boost_run` derives. That deck's lasers, bunches, listed
  /// particles and planes stay in the laboratory's terms.
  Frame frame;
  int lab_nz = 0;  ///< there, the cells of the laboratory's box
  Numerics numerics;
  std::vector<Laser> lasers;
  std::vector<Species> species;
  std::array<std::string, 6> external;  ///< formulas for Ex ... Bz in SI; empty for zero
  Output output;
  std::vector<Histogram> histograms;
  std::vector<Screen> screens;
  Checkpointing checkpoint;

  std::vector<Choice> choices;
  std::vector<Reading> readings;
  std::vector<std::filesystem::path> input_files;  ///< that the deck names
  std::vector<std::string> warnings;               ///< from reading it
  std::string file;                                ///< for messages
  std::map<std::string, std::string> origins;      ///< "file:line" by key, for messages

  [[nodiscard]] int lab_cells() const { return frame.moves() ? lab_nz : grid.nz; }
  /// The gamma - 1 from which a species' particles count when they leave the box. Those of a plasma
  /// always need 0.1 MeV, since a window leaves all the others behind by design.
  [[nodiscard]] double least_escaping(int index) const {
    if (std::ranges::count(output.species, index) == 0) return INFINITY;
    const double least = species[index].is_beam() ? 0 : 0.1 * si::kMeV / si::kElectronRestEnergy;
    return std::max(output.min_energy, least) / species[index].mass;
  }
  /// "file:line: key: text", for a key or else the nearest table around it.
  [[nodiscard]] std::string message(const std::string& key, const std::string& text) const;
};

/// A user's name as it can stand in an HDF5 path.
std::string stored_name(const std::string& name);

/// "rho_NAME", reduced to the characters that openPMD allows in a record's name.
std::string charge_record_name(const std::string& species);

}  // namespace dualwake

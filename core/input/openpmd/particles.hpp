#pragma once

#include <set>
#include <string>
#include <vector>

#include "core/input/openpmd/series.hpp"

namespace dualwake::openpmd {

/// The records of a species, as SI values for one real particle of each macroparticle that is
/// alive and has a weight.
class ParticleRecords {
 public:
  /// `charge`, of one particle in C, turns a weight that is a charge into a number.
  ParticleRecords(Object species, double charge, Series& series);

  [[nodiscard]] const Object& species() const { return species_; }
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  [[nodiscard]] bool has(const std::string& record, const std::string& component = "") const;

  std::vector<double> read(const std::string& record, const std::string& component,
                           const Powers& dimension);
  /// Whatever its unitDimension says, for a caller that knows what the values must be.
  std::vector<double> read_any_dimension(const std::string& record, const std::string& component,
                                         const Powers& dimension);
  /// With the record's offset, such as positionOffset, added if there is one.
  std::vector<double> read_with_offset(const std::string& record, const std::string& component,
                                       const Powers& dimension);
  /// The records that nothing has read.
  [[nodiscard]] std::vector<std::string> unread() const;

 private:
  [[nodiscard]] std::size_t count_stored() const;
  std::vector<double> read_stored(const Object& record, const Object& component, bool needs_unit);
  std::vector<double> read_weights(const std::vector<bool>& alive, double charge);

  Object species_;
  Series& series_;
  std::size_t stored_;
  std::vector<std::size_t> kept_;
  std::vector<double> weights_;
  std::set<std::string> read_;
};

}  // namespace dualwake::openpmd

#include "core/parse/sections.hpp"
#include "core/support/spelling.hpp"
#include "core/support/text.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("the names of other codes lead to our keys") {
  CHECK(mentions(foreign_key_hint("laser.drive", "w0"), "'waist'?"));
  CHECK(mentions(foreign_key_hint("laser.drive", "tau"),
                 "'duration'? It is the FWHM of the intensity, 1.177"));
  CHECK(mentions(foreign_key_hint("laser.drive", "phi0"), "opposite sign"));
  CHECK(mentions(foreign_key_hint("grid", "Nm"), "'modes'?"));
  CHECK(mentions(foreign_key_hint("grid", "cfl"), "'courant' in [time]?"));
  CHECK(mentions(foreign_key_hint("species.a", "uz_th"), "'thermal_u'?"));
  CHECK(mentions(foreign_key_hint("species.a.bunch", "uz_th"), "'energy_spread'?"));
  CHECK(mentions(foreign_key_hint("grid", "dt"), "'dt' in [time]?"));
  CHECK(foreign_key_hint("grid", "q").empty());
}

TEST_CASE("only a near name is suggested") {
  const std::vector<std::string> keys{"a0", "waist", "wavelength", "phase", "plane", "nz"};
  for (const auto& [typed, meant] : {std::pair{"wiast", "waist"},
                                     {"ao", "a0"},
                                     {"a_0", "a0"},
                                     {"zn", "nz"},
                                     {"wavelength_nm", "wavelength"},
                                     {"Wavelenght", "wavelength"}}) {
    CHECK(mentions(suggestion(typed, keys), "did you mean '" + std::string(meant)));
  }
  for (const char* typed : {"w0", "tau", "Nm", "colour", "x"}) {
    CHECK(suggestion(typed, keys).starts_with(" (valid: a0, "));
  }
}

TEST_CASE("molecules and ions lead to their elements") {
  CHECK(mentions(molecule_hint("N2"), "\"N\" with 2 times"));
  CHECK(mentions(molecule_hint("h\u2082"), "\"H\" with 2 times"));
  CHECK(mentions(molecule_hint("CH4"), "\"H\" with 4 times"));
  CHECK(mentions(molecule_hint("CO"), "\"O\" with 1 times"));
  CHECK(mentions(molecule_hint("Ar8+"), "charge_state = 8"));
  for (const char* element : {"N", "He", "HE", "Co", "SI", "neon", "TIN", "Xx"})
    CHECK(molecule_hint(element).empty());
}

}  // namespace dualwake

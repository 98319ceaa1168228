"""Textbook results that the tests compare with. SI, unless a name says otherwise."""

import numpy as np
from scipy.constants import c, e, epsilon_0, m_e, physical_constants
from scipy.special import gamma as gamma_function

K0 = 2 * np.pi / 0.8  # per um
REST_MEV = m_e * c**2 / e / 1e6


def field_of(a0, wavelength_um=0.8):
    return a0 * m_e * c**2 * 2 * np.pi / (e * wavelength_um * 1e-6)


def plasma_frequency(per_cm3):
    return e * np.sqrt(1e6 * per_cm3 / (epsilon_0 * m_e))


def cos2_length_um(fwhm_fs):
    return fwhm_fs * 1e-9 * c * np.pi / (2 * np.arccos(0.5**0.25))


def cos2_envelope(xi_um, fwhm_fs):
    length = cos2_length_um(fwhm_fs)
    return np.where(abs(xi_um) < length / 2, np.cos(np.pi * xi_um / length) ** 2, 0)


def gaussian_beam(r_um, z_um, waist_um, k=K0):
    """The complex amplitude of exp(i k z), z from the focus."""
    q = 1 + 2j * z_um / (k * waist_um**2)
    return np.exp(-(r_um**2) / (waist_um**2 * q)) / q


def gaussian_pulse(r_um, z_um, xi_um, waist_um, tau_um):
    """The complex field that is exp(i K0 xi - xi^2 / tau^2) in focus, with xi = z - c t. Each
    of its colours is a Gaussian beam. The sum over them holds for |xi| < 8 tau."""
    offsets = np.arange(-16, 17) / 2
    weights = np.exp(-(offsets**2) / 4)
    return sum(
        weight * gaussian_beam(r_um, z_um, waist_um, k) * np.exp(1j * k * xi_um)
        for weight, k in zip(weights / weights.sum(), K0 + offsets / tau_um, strict=True)
    )


def adk_rate(field, energy_ev, final_charge, orbital):
    """Held at its maximum in stronger fields."""
    energy = energy_ev / physical_constants["Hartree energy in eV"][0]
    n = final_charge / np.sqrt(2 * energy)
    x = 2 * (2 * energy) ** 1.5 * physical_constants["atomic unit of electric field"][0]
    x = np.maximum(x / np.maximum(abs(field), 1.0), 3 * (2 * n - 1))
    rate = energy * (2 * orbital + 1) * 4**n / (n * gamma_function(2 * n))
    return rate * x ** (2 * n - 1) * np.exp(-x / 3) / physical_constants["atomic unit of time"][0]


def carrier(signal, z_um, k=K0):
    """The complex amplitude of exp(i k z) along the last axis."""
    count = signal.shape[-1]
    return np.fft.ifft(2 * np.fft.rfft(signal, 2 * count), 2 * count)[..., :count] * np.exp(
        -1j * k * z_um
    )


def field_energy(fields, where=True):
    """Of E and B in the output, in J."""
    dr, dz = 2e-6 * fields.r_um[0], 1e-6 * (fields.z_um[1] - fields.z_um[0])
    density = 0
    for name, planes in fields.records.items():
        if name[:2] in ("E/", "B/"):
            squares = planes[0] ** 2 + (planes[1:] ** 2).sum(axis=0) / 2
            density = density + squares * (c**2 if name[0] == "B" else 1)
    return epsilon_0 / 2 * (2e-6 * np.pi * fields.r_um @ (density * where)).sum() * dr * dz

"""Physical constants, with the values that Wu and others use."""

AU_KM = 149597870.7
MU_SUN_KM3_S2 = 132712440018.0
G0_M_S2 = 9.80665
DAY_S = 86400.0
YEAR_DAYS = 365.25

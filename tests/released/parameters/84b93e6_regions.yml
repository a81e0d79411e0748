# The studies' own ground. `drought data fetch` gets the files.
01_records: {data: awash}
02_spi: {data: awash}
03_palmer: {data: texas}
04_judging_forecasts: {data: awash}
05_arima: {data: awash}
06_ann: {data: west-bengal}
07_svr: {data: awash}
08_wavelets: {data: awash}
09_wavelet_hybrids: {data: awash}
10_kim_valdes: {data: trans-pecos}
11_long_lead_fuzzy: {data: texas, years: 56}
12_propagation:
  data: mahanadi
  # Assumed, for want of a temperature record: a hot dry spring, then a cloudy monsoon.
  pet_normals: [70, 90, 135, 175, 205, 160, 115, 110, 110, 105, 80, 65]
13_look_ahead: {data: texas}
14_outlook: {data: regions, palmer_data: [texas, trans-pecos]}

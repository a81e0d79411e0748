00_tour: {data: colorado, site: '', units: '', read_options: {}, scale: 6}
01_records: {data: colorado, site: '', units: '', read_options: {}, neighbours: 3, scale: 3, seed: 0}
02_spi: {data: colorado, site: '', units: '', read_options: {}, scale: 3, scales: [1, 3, 12, 48], distribution: gamma, seed: 0}
03_palmer: {data: rio-grande, site: '', units: '', read_options: {}, temperature: '', latitude: null, awc: 177.8, gaps: normal, scale: 9, test_years: 10}
04_judging_forecasts: {data: colorado, site: '', units: '', read_options: {}, scale: 6, lead: 3, leads: [1, 2, 3, 6, 12], test_years: 20, gauges: 18, seed: 0}
05_arima: {data: colorado, site: '', units: '', read_options: {}, scale: 6, leads: [1, 2, 3, 4, 6, 9], years: 70, test_years: 15, gauges: 18}
06_ann: {data: front-range, site: '', units: '', read_options: {}, years: 37, test_years: 7, scale: 12, scales: [3, 6, 9, 12, 24], leads: [1, 2, 3, 4, 5, 6], grid_step: 4, epochs: 5000, seeds: 20, seed: 0}
07_svr: {data: colorado, site: '', units: '', read_options: {}, years: 36, gauges: 18, scale: 3, leads: [1, 3], lags: 5, seed: 0}
08_wavelets: {data: colorado, site: '', units: '', read_options: {}, scale: 6, level: 4, leads: [1, 3, 6], years: 60, test_years: 15, seed: 0, gauges: 18}
09_wavelet_hybrids: {data: colorado, site: '', units: '', read_options: {}, years: 72, study_years: 36, gauges: 18, scales: [1, 3, 12, 24], scale: 12, lead: 6, level: 3, seed: 0}
10_kim_valdes: {data: rio-grande, site: '', units: '', read_options: {}, temperature: '', latitude: null, awc: 177.8, years: 46, test_years: 10, leads: [1, 3, 6, 12], epochs: 5000, seed: 0}
11_long_lead_fuzzy: {data: plains, site: '', units: '', read_options: {}, temperature: '', latitude: null, awc: 177.8, enso: '', years: 48, test_years: 20, bands: paper, lead: 12, scenarios: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], epochs: 10, seed: 0}
12_propagation: {data: tamaulipas, site: '', units: '', read_options: {}, flow: '', soil: '', temperature: '', latitude: null, pet_normals: [], years: 30, development: 160, scales: [1, 3], starts: 200, seed: 0}
13_look_ahead: {data: plains, site: '', units: '', read_options: {}, temperature: '', latitude: null, scale: 12, lead: 12, years: 56, test_years: 20, gauges: 18, seeds: 10, seed: 0}
14_outlook: {data: held-out, site: '', units: '', read_options: {}, enso: '', palmer_data: [plains, rio-grande], gauges: 12, scale: 12, lead: 6, scales: [3, 12], leads: [1, 2, 3, 6, 9, 12], test_years: 20, epochs: 1000, seed: 0}
15_world_test: {data: colorado, site: '', units: '', read_options: {}, gauges: 2, years: 50, test_years: 15}
16_newer_models: {data: colorado, site: '', units: '', read_options: {}, scale: 6, lead: 1, years: 60, test_years: 25, seed: 0, live: false}
17_odds_to_action: {data: colorado, site: '', units: '', read_options: {}, scale: 6, target_month: 8, lead: 3, terciles: [55, 30, 15], cost_loss: 0.2, test_years: 50, gauges: 6, seed: 0}

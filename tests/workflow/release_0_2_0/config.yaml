seed: 7
network:
  source: kegg
  url: http://127.0.0.1:39611
  calls_per_second: 3
references:
  fetched:
    accession: MTBLS900001
    url: http://127.0.0.1:34421
studies:
  trial:
    data: study.csv
    samples: samples.csv
    format: generic
    group: Treated
    case: Yes
    control: No
    test: moderated
    contrasts:
      liver: {where: {Site: liver}, pair: Mouse}
      mice: {subject: Mouse, where: {Treated: [Yes, No]}, q: 0.1}
  public:
    accession: ST900002
    url: http://127.0.0.1:34421
    group: group
    case: case
    control: control
validation: {repeats: 2, permutations: 19}
plots: {dpi: 50}

entry:
  data: [m_MTBLS0_maf.tsv, m_MTBLS0_names_only_maf.tsv, a_MTBLS0.txt, s_MTBLS0.txt]
  group: group
  case: ko
  control: wt
found: {format: isatab}

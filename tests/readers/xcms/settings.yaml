entry: {data: peaks.tsv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: xcms}

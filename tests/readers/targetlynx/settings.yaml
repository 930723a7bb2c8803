entry: {data: summary.txt, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found: {format: targetlynx, quantity: Area}
other_quantity: Conc.

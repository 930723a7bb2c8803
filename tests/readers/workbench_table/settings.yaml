entry: {data: AN000000_datatable.txt, group: group, case: ko, control: wt}
found: {format: workbench_table}

entry: {data: alignment.txt, group: Class, case: ko, control: wt}
found: {format: msdial}

"""The workflow's steps: a function for each rule, from files to files. They are no public interface."""

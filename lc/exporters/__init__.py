"""The equations in other languages: C, Structured Text and PLCopen XML, and vectors to test a target with.

Every language is written from one `Program`, in which names are identifiers and each timer is a statement of its own.
Start with `program.py`.
"""

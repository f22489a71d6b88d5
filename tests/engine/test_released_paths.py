"""The import paths that the manual of a release has shown keep working, as it used them."""

import re

import lithofield as lf
from lithofield import host
from lithofield.potential.data import Contacts
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages
from lithofield.tables.structural import read_contacts


def test_the_first_example_of_a_filter_still_reads_its_contacts():
    table = host.Meanings(lf.io.read_table(lf.examples.path("contacts.csv")))
    assert len(Contacts.join([read_contacts(table, Messages())])) == 32
    assert (Contacts, InputError, Messages) == (lf.Contacts, lf.InputError, lf.Messages)


def test_there_is_a_version():
    assert re.fullmatch(r"\d+\.\d+\.\d+", lf.__version__)

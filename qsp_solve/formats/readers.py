"""The table of readers of states. The first one that recognises the input reads or refuses it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from qsp_solve.core.errors import InputError
from qsp_solve.formats.determinants import files as determinants
from qsp_solve.formats.determinants import objects as ci
from qsp_solve.formats.determinants import programs
from qsp_solve.formats.fermions import holds_fermions, read_fermions
from qsp_solve.formats.given import Given
from qsp_solve.formats.matrix_product import reading as chains
from qsp_solve.formats.objects import given_a_circuit, is_circuit, is_from
from qsp_solve.formats.stabilizer import css, graph_files, graphs
from qsp_solve.formats.stabilizer import reading as paulis
from qsp_solve.formats.state import files as texts
from qsp_solve.formats.state import objects
from qsp_solve.formats.state.listing import Listing
from qsp_solve.formats.state.named import read_name
from qsp_solve.states.forms import AnyState


class Reader(NamedTuple):
    """`read` gives a state with notes, or values whose norm and length are yet to be checked.

    `form` is listed for an input that no reader knows. It is empty for one that only refuses.
    """

    form: str
    recognises: Callable[[Given], object]
    read: Callable[[Given], tuple[AnyState, tuple[str, ...]] | Listing]


def _of(library: str, *classes: str) -> Callable[[Given], bool]:
    return lambda given: is_from(library, given.value, *classes)


def _refuse_circuit(_: Given) -> Listing:
    raise given_a_circuit()


_PAULIS, _GRAPH, _CI = "Pauli strings", "a graph", "determinants or a CI vector"
_AMPLITUDES = "amplitudes (a list, array, mapping, table or sum of kets)"
READERS = (
    Reader("", lambda given: isinstance(given.value, AnyState), lambda given: (given.value, ())),
    Reader("a circuit of Stim", paulis.is_stim_circuit, paulis.read_stim_circuit),
    Reader("", lambda given: is_circuit(given.text or given.value), _refuse_circuit),
    Reader("orbitals or a quadratic Hamiltonian", holds_fermions, read_fermions),
    Reader("a name such as ghz:5", lambda given: isinstance(given.value, str), read_name),
    Reader("a CSS code's two check matrices", css.holds_checks, css.read_checks),
    Reader(_CI, ci.is_ci_vector, ci.read_ci_vector),
    Reader("a matrix product", chains.holds_sites, chains.read_sites),
    Reader("a tableau", _of("stim", "Tableau", "TableauSimulator"), paulis.read_stim_tableau),
    Reader("a tableau", _of("qiskit", "StabilizerState", "Clifford"), paulis.read_clifford),
    Reader(_GRAPH, lambda given: graphs.is_graph(given.value), graphs.read_graph),
    Reader(_GRAPH, graph_files.holds_graph, graph_files.read_graph_file),
    Reader(_PAULIS, paulis.holds_words, paulis.read_words),
    Reader(_PAULIS, paulis.is_text_of_words, paulis.read_text_of_words),
    Reader("an [X|Z] table", paulis.is_bit_table, paulis.read_bit_table),
    Reader(_GRAPH, graph_files.is_binary_matrix, graph_files.read_binary_matrix),
    Reader(_CI, programs.program_of, programs.read_program_output),
    Reader(_CI, determinants.holds_determinants, determinants.read_determinants),
    Reader(_AMPLITUDES, texts.is_json, texts.read_json),
    Reader(_AMPLITUDES, texts.is_in_brackets, texts.read_brackets),
    Reader(_AMPLITUDES, texts.is_kets, texts.read_kets),
    Reader(_AMPLITUDES, texts.is_table, texts.read_table),
    Reader(_AMPLITUDES, _of("scipy.sparse"), objects.read_sparse),
    Reader(_AMPLITUDES, _of("pandas", "Series", "DataFrame"), objects.read_pandas),
    Reader(_AMPLITUDES, _of("qutip", "Qobj"), objects.read_qutip),
    Reader(_AMPLITUDES, _of("torch", "Tensor"), objects.read_torch),
    Reader("counts", objects.is_counts, objects.read_counts),
    Reader(_AMPLITUDES, lambda given: isinstance(given.value, Mapping), objects.read_mapping),
    Reader(_AMPLITUDES, objects.is_array, objects.read_array),
)


def reader_of(given: Given) -> Reader:
    for reader in READERS:
        if reader.recognises(given):
            return reader
    kind, forms = type(given.value), dict.fromkeys(r.form for r in READERS[::-1] if r.form)
    cause = (
        "no line holds numbers, and the text is no other form of a state"
        if given.text
        else f"cannot read a {kind.__module__}.{kind.__name__} as a state".replace("builtins.", "")
    )
    raise InputError(f"{cause}; give one of these, or the Path of its file: {', '.join(forms)}")

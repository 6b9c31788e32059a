"""Walking through XML in constant memory. Names come without their prefixes."""

from collections.abc import Mapping
from typing import IO, Any
from xml.parsers import expat

from core.files import limits
from core.values.messages import Message, Refused


class Walker:
    """Subclasses say what to do as each element starts and ends."""

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        pass

    def end(self, name: str, text: str) -> None:
        """`text` is what the element holds after its last child."""

    def walk(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        depth = 0
        text = ""

        def start(name: str, attributes: Mapping[str, str]) -> None:
            nonlocal depth, text
            depth = depth + 1
            text = ""
            if depth > limits.DEEPEST_XML:
                raise Refused(Message("its XML is nested more than %(most)s levels deep.", most=limits.DEEPEST_XML))
            self.start(name.rpartition(":")[2], attributes)

        def end(name: str) -> None:
            nonlocal depth, text
            self.end(name.rpartition(":")[2], text)
            depth = depth - 1
            text = ""

        def characters(more: str) -> None:
            nonlocal text
            if len(text := text + more) > limits.LONGEST_CELL:
                raise _too_long()

        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = characters
        parser.EntityDeclHandler = _refuse_entities
        try:
            fed = 0
            while part := stream.read(limits.MB):
                parser.Parse(part, False)
                # The parser holds a tag or a comment until it ends.
                if (fed := fed + len(part)) - parser.CurrentByteIndex > 2 * limits.MB:
                    raise _too_long()
            parser.Parse(b"", True)
        except (expat.ExpatError, LookupError) as error:
            raise Refused(Message("its XML is damaged, at line %(line)s.", line=parser.CurrentLineNumber)) from error


def attribute(attributes: Mapping[str, str], name: str, default: str = "") -> str:
    """Whatever its prefix."""
    return next((value for key, value in attributes.items() if key.endswith(f":{name}")), default)


def _too_long() -> Refused:
    return Refused(Message("it has a cell of more than %(most)s characters.", most=limits.LONGEST_CELL))


def _refuse_entities(*declaration: Any) -> None:
    raise Refused(Message("its XML declares entities, which are not read."))

class DoesNotFit(Exception):
    """These values would not come out of the form as WeasyPrint would lay them out."""

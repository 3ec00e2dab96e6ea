"""Where the objects of the library get their contents: a service, this process, or a folder."""

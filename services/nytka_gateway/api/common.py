from typing import Annotated

from fastapi import Depends

from nytka_gateway.lodge import Lodge
from nytka_platform.routing import own_service

Here = Annotated[Lodge, Depends(own_service)]

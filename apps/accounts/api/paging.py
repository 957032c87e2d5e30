from typing import Any

from django.db.models import QuerySet
from rest_framework.pagination import LimitOffsetPagination
from rest_framework.request import Request


class Paging(LimitOffsetPagination):
    """`?limit=` and `?offset=`; the answer has `count`, `next`, `previous` and `results`."""

    default_limit = 100
    max_limit = 1000

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any] | None:
        if isinstance(queryset, QuerySet) and not queryset.query.is_sliced:
            # Rows that sort equal must keep their places from page to page.
            order = queryset.query.order_by or queryset.model._meta.ordering or ()
            queryset = queryset.order_by(*order, "pk")
        return super().paginate_queryset(queryset, request, view)
